import type { LinkFault } from '../link/transport';
import { text, type TextKey } from '../text';

const CAUSES: Partial<Record<string, TextKey>> = {
  EADDRINUSE: 'link.localPort',
  EACCES: 'server.noRight',
  EADDRNOTAVAIL: 'server.notOurAddress',
};

/** Why a TCP or UDP port could not be opened. */
export function listenFault({ code = '', message }: NodeJS.ErrnoException): LinkFault {
  return { kind: 'port', text: text(CAUSES[code] ?? 'server.cannotListen', { reason: code || message }) };
}
