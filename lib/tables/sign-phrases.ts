import { keyOf, termOf } from './cells';

export type Sign = 'signed' | 'unsigned';

export function signInText(content: string): Sign | undefined {
  const isUnsigned = /\b(?:un|not )signed\b|[無无]符?[號号]|不[帶带]符[號号]/i.test(content);
  const isSigned = /(?<!not )\bsigned\b|(?:two|2)['’]?s complement|(?<!不)[有帶带]符[號号]|有號|[補补][碼码數]/i.test(
    content,
  );
  return isSigned === isUnsigned ? undefined : isSigned ? 'signed' : 'unsigned';
}

/** A cell of a column such as "Signed". */
export function readSign(cell: string, heading: string): Sign | undefined {
  const term = termOf(cell).toLowerCase();
  if (/^(?:s|±|\+\/-|有)$/.test(term)) return 'signed';
  if (/^(?:u|\+|[無无])$/.test(term)) return 'unsigned';
  const isYes = /^(?:y|yes|true|1|x|[是✓✔√])$/.test(term);
  if (!isYes && !/^(?:n|no|false|0|否)$/.test(term)) return signInText(term);
  return isYes === /^(?:unsigned|[無无]符[號号])$/.test(keyOf(heading)) ? 'unsigned' : 'signed';
}
