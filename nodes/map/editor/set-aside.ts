import { t } from '../../../editor/text';

/** A table as it was given to the import, with the answers so far. */
export interface Given {
  source: Blob;
  pasted: string;
  fileName: string;
  answers: Record<string, string>;
}

const waiting = new Map<string, { given: Given; notice: { close(): void } }>();

/** Node-RED lets no dialog refuse to close, so an undecided import waits for its map to be opened again. */
export function setAside(mapId: string, given: Given): void {
  const notice = RED.notify(t('import.setAside'), {
    type: 'warning',
    fixed: true,
    buttons: [{ text: t('tool.close'), click: () => notice.close() }],
  });
  waiting.set(mapId, { given, notice });
}

export function takeBack(mapId: string): Given | undefined {
  const found = waiting.get(mapId);
  waiting.delete(mapId);
  found?.notice.close();
  return found?.given;
}
