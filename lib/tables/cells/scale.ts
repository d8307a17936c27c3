import { NUMBER, rounded, type ReadNumber } from './number';
import { cached, termOf, toAscii } from './text';

export interface Scale {
  factor: number;
  unit?: string;
  /**
   * How it was written, where that leaves its direction open: `10`, `×10`, `Volt*10` (the register holds ten times the
   * volts), or "1 decimal place", which on a float may be only how it is shown.
   */
  form?: 'bare' | 'times' | 'weight' | 'decimals';
}

const KNOWN_UNIT = new RegExp(
  '^(?:[mµμukKMG]?(?:V|A|W|VA|var|VAr|VAR|Var|Wh|VAh|varh|VArh|VARh|Ah|Hz|Pa|bar|Ω|ohm|J|N|Nm|g|m|s|L|l)' +
    '|[°º] ?[CF]|[℃℉°%K]|deg ?[CF]|% ?RH|ppm|ppb|rpm|RPM|psi|hPa|lux|lx|dBm?|min|h|cm|m[²³23]' +
    '|(?:[Ss]econd|[Mm]inute|[Hh]our|[Dd]ay)s' +
    '|(?:[mµμuk]?[mgLlW]|m[³3])/(?:s[²2]?|min|h|L|m[²³23])|秒|度|伏|安|瓦)$',
);
const ANY_UNIT = /^(?!bits?$|bytes?$|x$)[\p{L}°%℃℉‰][\p{L}°%²³/]{0,11}$/iu;
/** Words for what the register holds. */
export const RAW = String.raw`(?:(?:raw|data|reg(?:ister)?|reading|rx|x)(?: value| data)?|value|(?:[讀读][數数取出]?|寄存器|暫存器|原始)(?:值|[數数][值據据]?)|[數数][據据]值?|資料值?|[數数]?值)`;
const RAW_ALONE = new RegExp(`^${RAW}$`, 'i');
const DIVIDE = new RegExp(`^(?:${RAW} ?)?(?:divided? by|div|除以?|[/÷]) ?(${NUMBER}) ?(.*)$`, 'i');
const MULTIPLY = new RegExp(`^(?:${RAW} ?)??(?:(multiply by|times|乘以?)|[x×*]) ?(${NUMBER}) ?(.*)$`, 'i');
const FRACTION = new RegExp(`^[x×*]? ?(${NUMBER}) ?/ ?(${NUMBER}) ?(.*)$`, 'i');
const POWER = /^[x×*]? ?10 ?(?:\^|\*\*) ?\(?([-+]?\d\d?)\)? ?(.*)$/i;
const BARE = new RegExp(`^(${NUMBER})(?: ?[x×](?!\\p{L}))? ?(.*)$`, 'iu');
/** The left side of "U = raw × 0.1". "Register = value × 10" runs the other way. */
export const RESULT = new RegExp(
  `^(?!raw|data|reg|read|[讀读]|寄存|暫存|原始)\\p{L}[\\p{L}\\d ]{0,23}= ?(?=${RAW})`,
  'iu',
);

export const isUnit = (cell: string): boolean => KNOWN_UNIT.test(cell);
export const isPowerOfTen = (value: number): boolean => /^1e/.test(value.toExponential());

/** Reads a text that is one factor, and at most a unit. Nothing is ever evaluated. */
export function readScale(cell: string, read: ReadNumber, units = ANY_UNIT): Scale | undefined {
  const written = termOf(cell);
  const term = written.replace(RESULT, '').replace(/^scale\((.*)\)$/i, 'times $1');
  // Nobody writes "divide by 1.000" to mean one.
  const divisor = (number = ''): number => (/^1[.,]000$/.test(number) ? 1000 : read(number));
  const scale = (rest: string | undefined, factor: () => number, form?: Scale['form']): Scale | undefined => {
    const unit = rest?.replace(/ ?(?:\/ ?|per )(?:bit|lsb|count|digit)$/i, '').replace(/^\((.*)\)$/, '$1') || undefined;
    // The number is read last, since that may raise a question.
    const value = !unit || units.test(unit) || KNOWN_UNIT.test(unit) ? factor() : NaN;
    return Number.isFinite(value) ? { factor: value, unit, form } : undefined;
  };
  const [divide, fraction, power, times, bare] = [DIVIDE, FRACTION, POWER, MULTIPLY, BARE].map((p) => p.exec(term));
  if (divide) return scale(divide[2], () => 1 / divisor(divide[1]));
  if (fraction) return scale(fraction[3], () => read(fraction[1] ?? '') / divisor(fraction[2]));
  if (power) return scale(power[2], () => Number(`1e${power[1] ?? ''}`));
  if (times) return scale(times[3], () => read(times[2] ?? ''), times[1] || term !== written ? undefined : 'times');
  if (bare) return scale(bare[2], () => read(bare[1] ?? ''), 'bare');
  if (/^fix\d$/i.test(term)) return { factor: Number(`1e-${term.slice(3)}`) };
  const [, decimals, shownUnit] = /^[-+±]?[x#]+\.([x#]+) ?(.*)$/i.exec(term) ?? [];
  if (decimals) return scale(shownUnit, () => Number(`1e-${decimals.length}`), 'decimals');
  if (RAW_ALONE.test(term)) return { factor: 1 };

  // The unit comes first: "V/10", "kWh (×0.01)", "Volt*10".
  const [, unit, tail] = /^([^\s\d(/×*]+?) ?\(?((?:[×*/÷]|(?<= |\()x) ?[\d.].*?|0[.,].*?)\)?$/.exec(term) ?? [];
  const after = tail === undefined ? undefined : readScale(tail, read, units);
  if (!after || after.unit) return undefined;
  const isWeight = after.form === 'times' && after.factor > 1;
  return scale(unit, () => after.factor, isWeight ? 'weight' : undefined);
}

const RANGE = new RegExp(
  `^(?:range|範圍|范围)?:? ?[[(]?(?:±|(${NUMBER}) ?(?:[^\\d\\s]{1,5} ?)??(?:to|bis|[-~〜至到…]|\\.{2,3})) ?(${NUMBER})[\\])]? ?(\\D*\\d?)$`,
  'i',
);

/** "0 to 8 g", "-40~125" or "±500". The numbers stay as written. */
export const readRange = cached((cell): { min: string; max: string; unit?: string } | undefined => {
  const [, min, max, unit = ''] = RANGE.exec(termOf(cell)) ?? [];
  // 10^-1 is a power of ten, and copying can make it 10-1.
  if (min === '10' && /^\d$/.test(max ?? '')) return undefined;
  if (max === undefined || (unit !== '' && !ANY_UNIT.test(unit) && !KNOWN_UNIT.test(unit))) return undefined;
  return { min: min ?? `-${max}`, max, unit: KNOWN_UNIT.test(unit) ? unit : undefined };
});

/** The raw range beside the scaled one: "10~250 (1.0~25.0 bar)". */
const TWO_RANGES =
  /^(-?\d+) ?(?:[-~]|to|\.{2,3}) ?(\d+) ?[(=對对][應应 ]{0,2}(-?[\d.,’]*\d) ?(?:[-~]|to|\.{2,3}) ?(\d+[.,’]\d+)[^\d]{0,6}\d?\/?\w?\)?$/;
const CLAUSE_END = /[;\n。()]|,(?!\d)|(?<!\d),|\.(?: |$)/;
const LABEL =
  /^(?:scal(?:e|ing)(?: factor)?|factor|multiplier|resolution|units?\b(?: of)?|1? ?lsb|(?:value )?in(?: (?:units|steps) of)?(?= 0[.,]0*1)|倍率|係數|系数|比例|解析度|分辨率|單位|单位)(?: is| corresponds? to|[為为])? ?[:=]? ?/i;
const DECIMALS =
  /^(?:with |has )?(\d|one|two|three) (?:implied )?decimal(?:s| places?| digits?)?$|^(?:保留|含|[帶带有])? ?([\d一二兩两三]) ?位小[數数][點点]?$|^(?:保留)?小[數数][點点]?[後后]? ?([\d一二兩两三]) ?位$|^(?:value )?in (tenths|hundredths|thousandths)$/i;
const COUNTS = [/0/, /1|one|tenths|一/i, /2|two|hundredths|[二兩两]/i, /3|three|thousandths|三/i, /4/, /5/, /6/];
/** The register holds ten times the value. */
const WEIGHT =
  /(?:(?:^|[ :])(?:volts?|amp(?:ere)?s?|watts?|hz|k?wh|k?var?h?|pf|°c) ?\*|放大了?|[擴扩]大了?) ?(10+) ?倍?$/i;
/** More than one factor: an offset, a condition or a choice. */
const NOT_A_FACTOR =
  /\b(?:subtract|minus|add|plus|offset(?: of)?) ?[:=]? ?[-+]?\d|(?:[減减]去?|加上|偏移量?) ?:? ?[-+]?\d|[-+] ?[\d.]{1,12} ?\) ?[*×÷/x]|\b(?:if|when|unless|not)\b.{0,60}(?:divide|multiply)|[若如當当].{0,30}[除乘]/i;
/** With \p{L}, the pattern below would be ten times slower. */
const LETTER = String.raw`[a-z%)\u00aa-\uffff]`;
const CONVERSION = new RegExp(
  [
    String.raw`\bdivi(?:ded?|ding|sor)\b|\bmultipl(?:y|ied)\b|\bscaled?\b ?(?:by|\()|\btenths|\bhundredths|\bdecimal places?|\b(?:deci|centi)[ -]|(?<![\d/])1 ?/ ?10+(?![\d/])|\d ?(?:to|[-~]) ?\d{1,9} ?(?:=|corresponds|maps|\( ?-?\d[^\s()]{0,9} ?(?:~|to))`,
    String.raw`\b(?:fa[ck]tor|gain)\W{1,3}10+\b|\b10+[ -]?(?:x|times|fach)\b|_x10+\b|\b10+ ?= ?1(?![\d=:])|\d\d (?:for|is|->|→) -?\d{1,9}\.\d|\be-\d\b|\bq\d\d?\.\d|fixed.point|\bx{2,9}\.x{1,9}\b(?!\.)`,
    String.raw`(?:0x[\da-f]{2,8}|\d\d) \(-?\d{1,9}\.\d{1,9}\)|(?:indicated|represented|stored|sent|transmitted) as -?\d`,
    String.raw`\b\d ?dec(?:imals?)?\b|\d(?: ?[^\s\d]{1,4})? ?[~=→:] ?-?\d{1,9} ?\.\.|\.\. ?\d{3,9} ?[~=→:(] ?-?\d`,
    String.raw`zehntel|hundertstel|nachkomma|geteilt|dividiert|multipliziert|делен\S{0,5} на|умнож|множител`,
    String.raw`[除乘]以|(?:[除乘]|放大|[擴扩]大|[縮缩]小) ?\d|[\d十百千] ?倍|位小[數数]|[十百千]分之|\d ?[對对][應应] ?-?\d`,
    String.raw`[*×÷] ?[\d.(]|(?:^|[\s=])x ?[\d.]|(?:^-?|${LETTER}) ?/ ?10+(?![\d/])|10 ?\^|(?<![a-z])${RAW} ?(?:[*×÷] ?\S|/ ?\d|- ?\d{2,}$)|${LETTER}=${LETTER}{1,20}/\d`,
    String.raw`(?<![-~\d.]|to )0[.,]0*1(?!\d| ?(?:to|[-~.]))|\d\d ?(?:=|means|表示|代表) ?-?\d{1,9}\.\d`,
  ].join('|'),
  'i',
);

/** Most names and remarks are plain words and whole numbers, and need no closer look. */
const MAY_CONVERT =
  /[^\w ]|\dx|x ?\d|scal|factor|multipl|resolution|unit|lsb|decimal|ths\b|\d ?(?:to|bis)|add|plus|minus|subtract|offset/i;

/** Whether the text speaks of a scale or an offset, whether or not it can be read. */
export function mentionsScale(cell: string): boolean {
  return CONVERSION.test(toAscii(cell));
}

/** Takes from free text only what reads one way. `isUnclear`: it speaks of a conversion that was not understood. */
export function readRemark(cell: string, read: ReadNumber): { scale?: Scale; unit?: string; isUnclear: boolean } {
  if (!MAY_CONVERT.test(cell) && !CONVERSION.test(cell)) return { isUnclear: false };
  const words = toAscii(cell).replace(/\b(divide|multiply) (?:[a-z]{1,12} ){1,4}?by\b/gi, '$1 by');
  const [rawMin, rawMax, min, max] =
    TWO_RANGES.exec(words)
      ?.slice(1)
      .map((n) => Number(n.replace(/[,’]/, '.'))) ?? [];
  const factor = rounded(Number(max) / Number(rawMax));
  if (factor < 1 && isPowerOfTen(factor) && rounded(Number(rawMin) * factor) === min)
    return { scale: { factor }, unit: words.split(/[ ()]/).find(isUnit), isUnclear: false };
  const clauses = words.split(CLAUSE_END).map((clause) => ({ clause, ...readClause(clause.trim(), read) }));
  const [scale, ...others] = clauses.flatMap((found) => found.scale ?? []);
  const isUnclear =
    NOT_A_FACTOR.test(words) ||
    (!scale && CONVERSION.test(words)) ||
    others.some((other) => other.factor !== scale?.factor) ||
    clauses.some((found) => !found.scale && CONVERSION.test(found.clause));
  const unit = scale?.unit ?? clauses.find((found) => found.unit)?.unit;
  return { scale: isUnclear ? undefined : scale, unit, isUnclear };
}

const FACTOR_IN_WORDS = /(?:([/÷])|[×*]|(?<![a-z\d])x) ?(10+|0[.,]0*1)(?![\d/]|[.,]\d)/gi;

/** The one power of ten in words such as "Voltage x0.1" or "Temperature ÷10". Whether it is the scale is a guess. */
export function factorInWords(cell: string): Scale | undefined {
  const words = toAscii(cell);
  const [found, second] = words.matchAll(FACTOR_IN_WORDS);
  const decimals = found ? undefined : /(?:^|[(,;] ?)([1-4]) ?dec(?:imals?)?\b/i.exec(words)?.[1];
  if (decimals) return { factor: Number(`1e-${decimals}`), form: 'decimals' };
  if (!found || second || NOT_A_FACTOR.test(words)) return undefined;
  const [before, after] = [words.slice(0, found.index), words.slice(found.index + found[0].length)];
  // "5/10" is a choice, "actual value/10" may run either way, and "raw/10 - 40" has an offset.
  if (/(?:\d|(?:actual|real) value|[實实][際际]值) ?$/i.test(before) || /^[ )]*[-+*×/÷^]/.test(after)) return undefined;
  const number = Number(found[2]?.replace(',', '.'));
  return found[1] ? { factor: 1 / number } : { factor: number, form: 'weight' };
}

function readClause(clause: string, read: ReadNumber): { scale?: Scale; unit?: string } {
  const count = DECIMALS.exec(clause)?.slice(1).find(Boolean);
  if (count) return { scale: { factor: Number(`1e-${COUNTS.findIndex((p) => p.test(count))}`), form: 'decimals' } };
  const verb = clause.search(/divided? by|multiply by|[除乘]以/i);
  if (verb >= 0) {
    const phrase = clause.slice(verb).replace(/ (?:to (?:get|obtain)|for the) \D*$|[後后得即為为]\D*$/i, '');
    return { scale: readScale(phrase, read, KNOWN_UNIT), unit: readRange(clause.slice(0, verb).trim())?.unit };
  }
  const rest = clause.replace(LABEL, '');
  const range = readRange(rest);
  if (range) return { unit: range.unit };
  if (rest !== clause && KNOWN_UNIT.test(rest)) return { unit: rest };
  if (rest !== clause || RESULT.test(clause)) return { scale: readScale(rest, read, KNOWN_UNIT) };
  const weight = WEIGHT.exec(clause)?.[1];
  if (weight) return { scale: { factor: Number(weight), form: 'weight' } };
  // With no word to say so, "5 V" is a rating and "1/2" a choice: only a power of ten passes for a scale.
  const mayBeScale = /^0[.,]0*1(?!\d)|[x×*/÷] ?(?:10+|0[.,]0*1)(?![\d.,])/i.test(clause) && !/^0x/i.test(clause);
  const scale = mayBeScale ? readScale(clause, read, KNOWN_UNIT) : undefined;
  return scale && isPowerOfTen(scale.factor) ? { scale } : {};
}
