/** Words that can only mean what the register holds. */
const RAW = [
  '(?:raw|data|reg(?:ister)?|reading|rx)(?: value| data)?',
  '(?:[讀读][數数取出]?|寄存器|暫存器|原始|通[訊讯信]|[採采][集樣样])(?:值|[數数][值據据]?)|[數数][據据]值?|資料值?',
].join('|');
/** What a conversion may start with. */
export const SUBJECT = `(?:${RAW}|value|[數数]?值)`;

const ACTUAL = /^(?:(?:actual|real|true)(?: value)?|value|(?:[實实][際际]|真[實实]|工程|[測测]量)[數数]?值)$/i;
const MAY_BE_RAW = /raw|data|reg|read|rx|[讀读]|寄存|暫存|原始|通[訊讯信]|[數数][據据]|資料/i;
const RAW_FIRST = new RegExp(`^(?:${RAW})`, 'i');
const SUBJECT_ALONE = new RegExp(`^${SUBJECT}$`, 'i');

const ARITHMETIC = new RegExp(
  [
    String.raw`(?<![a-z])${SUBJECT} ?(?:[*×÷^] ?[\d\p{L}(.]|[/x] ?[\d.]|>>|<<)`,
    String.raw`(?<![a-z])(?:${RAW}) ?[-+] ?\d[\d.]{0,12}(?![\d.]| ?(?:to|[-~至到]))`,
    String.raw`\p{L} ?= ?\(?\p{L}{1,12} ?[-+/] ?\d[\d.]{0,12}(?![\d.]| ?[:=])`,
    String.raw`\p{L} ?[-+] ?[\d.]{1,12} ?\) ?[*×÷/x]`,
    String.raw`[\d\p{L}][*×÷](?![hm]\b)\p{L}|[\d\p{L}] [*×÷] \p{L}|\p{L} ?/ ?10+(?!\d| ?[:=])|10 ?\^|[十百千]分之`,
    String.raw`\d ?(?:to|[-~]) ?\d{1,9} ?(?:=|[對对][應应]|corresponds? to|maps? to) ?-?[\d.]{1,9}[^\d]{0,6}(?:to|[-~])`,
  ].join('|'),
  'iu',
);

const DECIMALS = [
  /^(?:with |has )?(\d|one|two|three|four) (?:implied )?decimal(?:s| places?| digits?)?$/i,
  /^(?:保留|含|[帶带]|有)? ?([\d一二兩两三四]) ?位小[數数][點点]?$/,
  /^(?:保留)?小[數数][點点]?[後后]? ?([\d一二兩两三四]) ?位$/,
  /^(?:value )?in (tenths|hundredths|thousandths)$/i,
];
const COUNTS = [/one|tenths|一/i, /two|hundredths|[二兩两]/i, /three|thousandths|三/i, /four|四/i];

/** Whether the text computes something, whether or not it can be read. */
export function isArithmetic(content: string): boolean {
  return ARITHMETIC.test(content);
}

/** The right side of "U = raw × 0.1". "Register = value × 10" runs the other way, and gives nothing. */
export function rightSideOf(term: string): string | undefined {
  const [, left, right] = /^(\p{L}[\p{L}\d ]{0,23}?) ?= ?(\p{L}.*)$/u.exec(term) ?? [];
  if (left === undefined || right === undefined) return undefined;
  return ACTUAL.test(left) || (!MAY_BE_RAW.test(left) && RAW_FIRST.test(right)) ? right : undefined;
}

/** A formula such as "U = DATA", which leaves the register as it is. */
export function isIdentity(term: string): boolean {
  return SUBJECT_ALONE.test(rightSideOf(term) ?? term);
}

/** The count in a clause such as "2 decimal places". */
export function decimalsIn(clause: string): number | undefined {
  const count = DECIMALS.map((pattern) => pattern.exec(clause)?.[1]).find(Boolean);
  if (count === undefined) return undefined;
  return /\d/.test(count) ? Number(count) : COUNTS.findIndex((pattern) => pattern.test(count)) + 1;
}
