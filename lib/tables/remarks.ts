import { toAscii } from './cells';
import { decimalsIn, isArithmetic, rightSideOf } from './formulas';
import { MAX_TERM_LENGTH } from './limits';
import { NUMBER, type Numbers } from './numbers';
import { isPowerOfTen, isUnit, readScale, type Scale } from './scales';

export interface Remark {
  scale?: Scale;
  unit?: string;
  /** It speaks of a conversion, but not as one plain factor. */
  isUnclear: boolean;
}

const MAX_CLAUSES = 12;
const CLAUSE_END = /[;\n。()]|,(?!\d)|(?<!\d),|\.(?: |$)/;
const VERB = /divided? by|multiply by|[除乘]以/i;
const CONDITION = /\b(?:not|never|if|when|unless|or)\b|n't|[不若如當当或]/i;
const LABELS = [
  String.raw`(?:scal(?:e|ing)(?: factor)?|factor|multiplier|resolution|units?(?: of)?|1? ?lsb)\b`,
  String.raw`(?:value )?in(?: (?:units|steps) of)?(?= 0[.,]0*1(?!\d))`,
  '倍率|係數|系数|比例|解析度|分辨率|單位|单位',
];
const LABEL = new RegExp(`^(?:${LABELS.join('|')})(?: is|[為为])? ?[:=]? ?`, 'i');
const RANGE = new RegExp(
  `^(?:range|範圍|范围)?:? ?(?:±|${NUMBER} ?(?:[^\\d\\s]{1,5} ?)??(?:to|[-~〜至到]|\\.{2,3})) ?${NUMBER} ?(.+)$`,
  'i',
);
/** Signs that a clause is about a conversion, whether or not it can be read. */
const CONVERSION = new RegExp(
  [
    String.raw`\bdivi(?:de[d]?|ding|sor)\b|\bmultipl(?:y|ied)\b|\bscaled\b|\btenths|\bhundredths|\bthousandths|\d decimals?\b|\bdecimal places?\b`,
    String.raw`[除乘]以|[除乘] ?\d|(?:放大|擴大|扩大|縮小|缩小) ?\d|\d ?倍|位小[數数]|小[數数][點点]?[後后]? ?[\d一二兩两三四] ?位`,
    String.raw`[×*÷] ?\d|(?:^|[\s=])x ?[\d.]|(?:[a-z℃%值]|^) ?/ ?10+(?!\d)`,
    String.raw`(?:=|\b(?:in|of|scale|scaling|factor|resolution|units?)\b|單位|单位|精度|以)[ :為为]{0,3}0[.,]0*1(?!\d)`,
    String.raw`0[.,]0{0,9}1 ?\S{0,5} (?:step|unit|increment)|\d\d ?(?:=|means|表示|代表) ?-?\d{1,9}\.\d`,
  ].join('|'),
  'i',
);
/** Cut into clauses, "(X - 400) / 10" would leave a plain divisor. */
const BRACKETED_SUM = /\p{L} ?[-+] ?[\d.]{1,12} ?\) ?[*×÷/x]/u;
const SHIFT = /\b(?:subtract|minus|add|plus|offset(?: of)?)\b ?[:=]? ?[-+]?\d|(?:[減减]去?|加上|偏移量?) ?:? ?[-+]?\d/i;

/** Whether the text speaks of a scale or an offset, whether or not it can be read. */
export function mentionsConversion(content: string): boolean {
  return CONVERSION.test(content) || SHIFT.test(content) || isArithmetic(content);
}

/** Takes from free text only what can be read one way. In a name, "Data-1" is no arithmetic. */
export function readRemark(cell: string, numbers: Numbers, isName = false): Remark {
  if (!/[\d０-９]|divide|multipl|scaled|ths|unit|decimal|[除乘倍位分*×÷]/i.test(cell)) return { isUnclear: false };
  const computes = (words: string): boolean => CONVERSION.test(words) || (!isName && isArithmetic(words));
  const content = toAscii(cell).replace(/\b(divide|multiply) (?:[a-z]{1,12} ){1,4}?by\b/gi, '$1 by');
  const scales: Scale[] = [];
  const units = new Set<string>();
  const clauses = content.split(CLAUSE_END, MAX_CLAUSES + 1);
  let isUnclear = SHIFT.test(content) || (clauses.length > MAX_CLAUSES && computes(content));
  isUnclear ||= !isName && BRACKETED_SUM.test(content);

  for (const clause of clauses.map((part) => part.trim())) {
    if (clause.length < 2) continue;
    const found = clause.length > 2 * MAX_TERM_LENGTH ? {} : readClause(clause, numbers);
    if (found.scale) scales.push(found.scale);
    else
      isUnclear ||=
        computes(clause) ||
        (LABEL.test(clause) && !found.unit && /^(?:0?[.,]\d|10+\b)/.test(clause.replace(LABEL, '')));
    for (const unit of [found.unit, found.scale?.unit]) if (unit) units.add(unit);
  }
  const [scale] = scales;
  if (scale) isUnclear ||= scales.some(({ factor }) => factor !== scale.factor) || isConditional(clauses);
  return { scale, unit: units.size === 1 ? [...units][0] : undefined, isUnclear };
}

/** "If the CT is set, divide by 10", but not "divide by 10; 0 if off". */
function isConditional(clauses: string[]): boolean {
  const index = clauses.findIndex((clause) => VERB.test(clause));
  const isOpening = /^ ?(?:if|when|unless)\b|^[若如當当]/i.test(clauses[index - 1] ?? '');
  return index >= 0 && (isOpening || CONDITION.test(clauses[index] ?? ''));
}

function readClause(clause: string, numbers: Numbers): { scale?: Scale; unit?: string } {
  const decimals = decimalsIn(clause);
  if (decimals !== undefined) return { scale: { factor: Number(`1e-${decimals}`), isDecimals: true } };
  const formula = rightSideOf(clause) === undefined ? undefined : readScale(clause, numbers);
  if (formula) return { scale: formula };

  const verb = clause.search(VERB);
  if (verb >= 0) {
    const before = clause.slice(0, verb).trim();
    const phrase = clause.slice(verb).replace(/ (?:to (?:get|obtain)|for the) \D*$|[後后得即為为]\D*$/i, '');
    return mentionsConversion(before) ? {} : { scale: readScale(phrase, numbers), unit: unitOfRange(before) };
  }
  const labelled = clause.replace(LABEL, '');
  if (labelled !== clause && !RANGE.test(labelled))
    return isUnit(labelled) ? { unit: labelled } : { scale: readScale(labelled, numbers) };

  const unit = unitOfRange(labelled);
  if (unit) return { unit };
  // With no word to say so, "5 V" is a rating and "1/2" a choice: only a power of ten passes for a scale.
  const mayBeScale =
    /^0[.,]0*1(?!\d)|[x×*/÷] ?(?:10+|0[.,]0*1)(?![\d.,])/i.test(clause) && !/^0x|^(?!1 ?\/)\d+ ?\//i.test(clause);
  const scale = mayBeScale ? readScale(clause, numbers) : undefined;
  return scale && isPowerOfTen(scale.factor) ? { scale } : {};
}

function unitOfRange(clause: string): string | undefined {
  const unit = RANGE.exec(clause)?.[1];
  return unit !== undefined && isUnit(unit) ? unit : undefined;
}
