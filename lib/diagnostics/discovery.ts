// ICP DAS's UDP search. The manuals only name it, so every detail here is assumed.
import { createSocket } from 'node:dgram';
import { isIPv4 } from 'node:net';
import type { Clock } from '../clock';
import { IoError, reasonOf } from '../errors';
import { text } from '../text';

export interface Search {
  readonly searchAddress: string;
  readonly searchPort: number;
  readonly replyPort: number;
  readonly searchMs: number;
}

export interface Found {
  name: string | null;
  alias: string | null;
  /** The address that the device names, or else the one that it sent from. */
  ip: string;
  from: string;
  /** Keys in upper case. A field without a key is filed under its position, counted from 1. */
  fields: Record<string, string>;
  raw: string;
}

export const DEFAULT_SEARCH: Search = {
  searchAddress: '255.255.255.255',
  searchPort: 57188,
  replyPort: 54321,
  searchMs: 2000,
};

const QUESTION = 'ICPDAS7188E,00';
const LONGEST_REPLY = 1024;
const MOST_REPLIES = 256;

/** Undefined only for an empty datagram, and for a search, which may be our own coming back. */
export function parseReply(datagram: Buffer, from: string): Found | undefined {
  const [raw = ''] = datagram.toString('utf8', 0, LONGEST_REPLY).split(/[\r\0]/, 1);
  if (raw.trim() === '' || raw === QUESTION) return undefined;
  const fields: Record<string, string> = {};
  raw.split(',').forEach((field, index) => {
    const at = field.indexOf('=');
    const key = field.slice(0, Math.max(0, at)).trim().toUpperCase();
    if (key === '' || Object.hasOwn(fields, key)) fields[index + 1] = field.trim();
    else fields[key] = field.slice(at + 1).trim();
  });
  const { NAME: name = null, ALIAS: alias = null, IP: ip = '' } = fields;
  return { name, alias, ip: isIPv4(ip) ? ip : from, from, fields, raw };
}

function searchOnce({ searchAddress, searchPort, replyPort, searchMs }: Search, clock: Clock): Promise<Found[]> {
  return new Promise((resolve, reject) => {
    const found = new Map<string, Found>();
    const socket = createSocket({ type: 'udp4', reuseAddr: true });
    let isOver = false;
    const finish = (error?: Error | null): void => {
      if (isOver) return;
      isOver = true;
      cancel();
      socket.close(() => {
        if (error) reject(new IoError('NOT_CONNECTED', text('gateway.searchFailed', { reason: reasonOf(error) })));
        else resolve([...found.values()]);
      });
    };
    const cancel = clock.after(searchMs, finish);
    socket.on('error', finish);
    socket.on('message', (datagram, { address }) => {
      const device = parseReply(datagram, address);
      if (device && found.size < MOST_REPLIES) found.set(`${address} ${device.raw}`, device);
    });
    socket.bind(replyPort, () => {
      socket.setBroadcast(true);
      socket.send(`${QUESTION}\r`, searchPort, searchAddress, (error) => error && finish(error));
    });
  });
}

const underWay = new Map<number, { readonly key: string; readonly result: Promise<Found[]> }>();

/** Replies come to one fixed port, so a search that is asked for while the same one runs shares its result. */
export async function discover(search: Search, clock: Clock): Promise<Found[]> {
  const key = `${search.searchAddress}:${search.searchPort}`;
  const running = underWay.get(search.replyPort);
  if (running?.key === key) return structuredClone(await running.result);
  if (running) throw new IoError('QUEUE_FULL', text('gateway.searchRunning'));
  const result = searchOnce(search, clock).finally(() => underWay.delete(search.replyPort));
  underWay.set(search.replyPort, { key, result });
  return result;
}
