import { roleOf } from './headings';
import type { Answer } from './questions';

type Encoding = Answer<'encoding'>;

const SAMPLE_BYTES = 16_384;
/** Windows-1252 from 0x80 to 0x9F, which some Node.js releases decode as control characters. */
const WESTERN_EXTRAS = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
/** Frequent in register tables, and unlikely to come out of the wrong code page. */
const TELLING =
  /[℃°度溫温濕湿電电壓压流功率能量頻频相總总值平均最大小狀状態态時时間间速輸输入出設设定數数有無无效警報报除以開开關关]/g;

export function decodeAs(bytes: Uint8Array, encoding: string): string {
  const content = new TextDecoder(encoding === 'gbk' ? 'gb18030' : encoding).decode(bytes);
  if (encoding !== 'windows-1252') return content;
  return content.replace(/[\x80-\x9f]/g, (control) => WESTERN_EXTRAS.charAt(control.charCodeAt(0) - 0x80));
}

/** Nearly any bytes are valid in several code pages. Only a Chinese column name that comes out right is proof. */
export function guessCodePage(bytes: Uint8Array): { encoding: Encoding; isCertain: boolean } {
  const first = bytes.findIndex((byte) => byte >= 0x80);
  const sample = bytes.subarray(first, first + SAMPLE_BYTES);
  const [big5, gbk] = [decodeAs(sample, 'big5'), decodeAs(sample, 'gbk')];
  const [isBig5, isGbk] = [namesAColumn(big5), namesAColumn(gbk)];
  if (isBig5 !== isGbk) return { encoding: isBig5 ? 'big5' : 'gbk', isCertain: true };

  const western = decodeAs(sample, 'windows-1252');
  const utf8 = decodeAs(sample, 'utf-8');
  const scores: [Encoding, number][] = [
    ['windows-1252', count(western, /[À-ÖØ-öø-ÿ]/g) + 3 * count(western, /(?<![^ -~\s])[°µ²³±–’€](?![^ -~\s])/g)],
    ['gbk', 2 * commonPairs(sample, 0xb0, 0xd7, 0xa1) + 2 * count(gbk, TELLING)],
    ['big5', 2 * commonPairs(sample, 0xa4, 0xc6, 0x40) + 2 * count(big5, TELLING)],
    ['utf-8', 5 * (count(utf8, /[^ -~\s\ufffd]/g) - count(utf8, /\ufffd/g))],
  ];
  return { encoding: scores.reduce((best, next) => (next[1] > best[1] ? next : best))[0], isCertain: false };
}

function namesAColumn(content: string): boolean {
  const words = content.match(/\p{Script=Han}{2,}/gu) ?? [];
  return words.slice(0, 500).some((word) => roleOf(word) !== undefined);
}

function count(content: string, pattern: RegExp): number {
  return content.match(pattern)?.length ?? 0;
}

/** Counts the byte pairs in the range where a code page keeps its everyday characters. */
function commonPairs(bytes: Uint8Array, firstLead: number, lastLead: number, firstTrail: number): number {
  let pairs = 0;
  for (let index = 0; index < bytes.length; index++) {
    const lead = bytes[index] ?? 0;
    if (lead < 0x80) continue;
    const trail = bytes[++index] ?? 0;
    if (lead >= firstLead && lead <= lastLead && trail >= firstTrail) pairs++;
  }
  return pairs;
}
