import { configNode, type Values } from './red';
import { isBlank, isVariable, textOf, type Choice, type Plain, type Rule } from './rules';
import { t, type TextKey } from './text';

/** Fixed, or worked out from the node's other settings. */
export type Dynamic<T> = T | ((values: Values) => T);

/** One declaration gives a setting its default, its validation and its row in the dialog. */
export interface Setting {
  readonly label: TextKey;
  readonly rule: Dynamic<Rule>;
  /** What the runtime takes when the setting is blank or missing. */
  readonly fallback?: Dynamic<Plain | readonly string[] | undefined>;
  /** What a new node starts with, if that is not a fixed `fallback`. */
  readonly initial?: unknown;
  readonly required?: Dynamic<boolean>;
  /** A setting that does not apply is hidden, and is never invalid. */
  readonly applies?: (values: Values) => boolean;
  /** What is wrong with it in the light of other settings. */
  readonly check?: (values: Values) => string | undefined;
  /** Left blank, it comes from the message property of the same name. */
  readonly fromMessage?: true;
  /** What a blank stands for, where that is not simply the fallback. */
  readonly blank?: Dynamic<TextKey>;
  /** The type of config node that it names. */
  readonly configType?: string;
  /** Offered beside a field that also takes free text. */
  readonly offers?: () => Choice[] | Promise<Choice[]>;
  readonly icon?: string;
  readonly suffix?: TextKey;
  readonly hint?: Dynamic<TextKey | undefined>;
}

export type Settings = Readonly<Record<string, Setting>>;

export function resolve<T>(dynamic: Dynamic<T>, values: Values): T {
  return typeof dynamic === 'function' ? (dynamic as (values: Values) => T)(values) : dynamic;
}

export function initialOf({ initial, fallback }: Setting): unknown {
  return initial ?? (typeof fallback === 'function' ? undefined : fallback) ?? '';
}

export function isRecord(value: unknown): value is Values {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Whether a setting is, or through an environment variable may be, one of these words. */
export function mayBe(value: unknown, ...words: string[]): boolean {
  return isVariable(value) || words.some((word) => word.toLowerCase() === textOf(value).toLowerCase());
}

/** Says nothing of the value itself, since Node-RED puts these words into tooltips. */
export function flawOf(setting: Setting, name: string, values: Values): string | undefined {
  const value = values[name];
  if (isVariable(value)) return undefined;
  if (isBlank(value)) return resolve(setting.required, values) ? t('rule.required') : setting.check?.(values);
  if (setting.configType) {
    const config = configNode(value);
    if (!config || config.valid === false) return t('rule.badConfig');
  }
  const rule = resolve(setting.rule, values);
  return rule.accepts(value) ? setting.check?.(values) : rule.expected();
}

export function problemOf(setting: Setting, name: string, values: Values): string | undefined {
  return setting.applies?.(values) === false ? undefined : flawOf(setting, name, values);
}

export function labelled(setting: Setting, problem: string): string {
  return t('common.named', { name: t(setting.label), text: problem });
}

export function firstProblem(settings: Settings, values: Values): string | undefined {
  for (const [name, setting] of Object.entries(settings)) {
    const problem = problemOf(setting, name, values);
    if (problem) return labelled(setting, problem);
  }
  return undefined;
}
