import type { Row, Sheet } from './sheet';

const ENTITIES = new Map(Object.entries({ nbsp: ' ', amp: '&', lt: '<', gt: '>', deg: '°', times: '×', sdot: '·' }));

/** The line of dashes below a table's header. */
const isRule = (line = ''): boolean => /^[\s|:-]+$/.test(line) && line.includes('|') && line.includes('-');

export function isMarkdown(lines: string[]): boolean {
  return lines.some((line, index) => isRule(line) && lines[index - 1]?.includes('|'));
}

/** A row is a line of the document. Lines outside the tables stay, since titles say what a table holds. */
export function readMarkdown(lines: string[]): Sheet {
  let isInTable = false;
  const rows = lines.map((line, index): Row => {
    const isHeader = !isInTable && isRule(lines[index + 1]);
    // An empty line ends a table, unless its rows plainly go on.
    const goesOn = line.trim() === '' && lines[index + 1]?.startsWith('|') === true && !isRule(lines[index + 2]);
    isInTable = (line.includes('|') || goesOn) && (isInTable || isHeader);
    if (!isInTable) return { number: index + 1, cells: [plain(line.replace(/^\s*\* /, ''))], mark: 'text' };
    const cells = line
      .trim()
      .replace(/^\||(?<!\\)\|$/g, '')
      .split(/(?<!\\)\|/);
    return { number: index + 1, cells: cells.map(plain), mark: isHeader ? 'header' : undefined };
  });
  return { name: '', rows, format: 'markdown' };
}

/** Takes out footnote marks, links, emphasis and escapes. */
function plain(cell: string): string {
  return cell
    .replace(/<br ?\/?>/gi, '\n')
    .replace(/10<sup>(-?\d)<\/sup>/gi, '10^$1')
    .replace(/\[[¹²³⁴-⁹*]+\]\([^)]{0,200}\)|\[\^\w{1,20}\]/g, '')
    .replace(/<sup>.{0,20}?<\/sup>|<\/?(?:b|i|em|strong|code|sub|p)>/gi, '')
    .replace(/!?\[([^\]]{0,200})\]\([^)]{0,500}\)/g, '$1')
    .replace(/(\*\*|`)(.{1,500}?)\1/gs, '$2')
    .replace(/^\s*([*_])([^*_]+)\1\s*$/, '$2')
    .replace(/&(\w{2,6});/g, (entity, name: string) => ENTITIES.get(name) ?? entity)
    .replace(/\\([|*_#<>[\]~-])/g, '$1');
}
