import { isAscii, isUtf8 } from 'node:buffer';
import { badInput } from '../errors';
import type { TextKey } from '../text';
import { decodeAs, guessCodePage } from './code-pages';
import { MAX_TABLE_BYTES } from './limits';
import type { Report } from './report';

const SIGNATURES: readonly (readonly [start: string, advice: TextKey])[] = [
  ['PK\x03\x04', 'import.workbook'],
  ['\xd0\xcf\x11\xe0', 'import.workbook'],
  ['%PDF-', 'import.document'],
  ['{\\rtf', 'import.document'],
  ['\x89PNG', 'import.picture'],
  ['\xff\xd8\xff', 'import.picture'],
  ['GIF8', 'import.picture'],
];
const SAMPLE_LENGTH = 4096;

/** Turns a file into text, or refuses one that is too big or no text. */
export function decode(bytes: Uint8Array, report: Report): string {
  if (bytes.length > MAX_TABLE_BYTES) throw badInput('import.tooBig');
  const start = String.fromCharCode(...bytes.subarray(0, 8));
  const signature = SIGNATURES.find(([magic]) => start.startsWith(magic));
  if (signature) throw badInput(signature[1]);

  const content = decodeAs(bytes, markedEncoding(start) ?? unmarkedUtf16(bytes) ?? byteEncoding(bytes, report));
  const sample = content.slice(0, SAMPLE_LENGTH);
  const controls = sample.match(/[^\P{Cc}\s]/gu)?.length ?? 0;
  if (controls > 2 + sample.length / 50) throw badInput('import.binary');
  return content;
}

function markedEncoding(start: string): string | undefined {
  if (start.startsWith('\xef\xbb\xbf')) return 'utf-8';
  if (start.startsWith('\xff\xfe')) return 'utf-16le';
  return start.startsWith('\xfe\xff') ? 'utf-16be' : undefined;
}

/** Even a Chinese table is full of digits and delimiters, each with a zero byte on the same side. */
function unmarkedUtf16(bytes: Uint8Array): string | undefined {
  const sample = bytes.subarray(0, SAMPLE_LENGTH);
  const zerosAt = (side: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === side).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (Math.abs(even - odd) <= sample.length / 20) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function byteEncoding(bytes: Uint8Array, report: Report): string {
  if (isAscii(bytes) || (isUtf8(bytes) && !report.isAnswered('encoding'))) return 'utf-8';
  const { encoding, isCertain } = guessCodePage(bytes);
  return isCertain && !report.isAnswered('encoding') ? encoding : report.ask('encoding', encoding);
}
