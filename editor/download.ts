import { el } from './dom';

export function download(fileName: string, type: string, content: string): void {
  const href = URL.createObjectURL(new Blob([content], { type }));
  Object.assign(el('a'), { href, download: fileName }).click();
  URL.revokeObjectURL(href);
}
