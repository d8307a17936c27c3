import dns, { type LookupAddress } from 'node:dns';
import { isIP } from 'node:net';
import { afterInput, type Cancel, type Clock } from '../clock';
import { text } from '../text';
import { networkFault, type ChannelEvents } from './transport';

interface Lookup {
  readonly addresses: Promise<LookupAddress[]>;
  expiresAt: number;
}

/** A longer memory could lead to another device, after the address has been given to it. */
const REMEMBER_MS = 30_000;

const LOOKUP_LIMIT_MS = 30_000;

const lookups = new Map<string, Lookup>();

/**
 * The addresses of a host. A lookup cannot be cancelled and takes up one of Node.js's four worker threads, so there is
 * only one for each name at a time, and its result is remembered for a while.
 */
export function addressesOf(host: string, clock: Clock): Promise<LookupAddress[]> {
  const family = isIP(host);
  if (family) return Promise.resolve([{ address: host, family }]);
  const now = clock.now();
  for (const [name, { expiresAt }] of lookups) if (expiresAt <= now) lookups.delete(name);
  const known = lookups.get(host);
  if (known) return known.addresses;
  const addresses = new Promise<LookupAddress[]>((resolve, reject) => {
    dns.lookup(host, { all: true }, (error, found) => (error ? reject(error) : resolve(found)));
  });
  const lookup = { addresses, expiresAt: Infinity };
  lookups.set(host, lookup);
  addresses.then(
    () => (lookup.expiresAt = clock.now() + REMEMBER_MS),
    () => lookups.delete(host),
  );
  return addresses;
}

/** Looks a host up for a channel that is opening, within a limit. */
export function lookUp(
  host: string,
  clock: Clock,
  events: Pick<ChannelEvents, 'failed' | 'waiting'>,
  found: (addresses: LookupAddress[]) => void,
): Cancel {
  let cancelled = false;
  const stopTimer = afterInput(clock, LOOKUP_LIMIT_MS, () => events.failed(networkFault({ code: 'EAI_AGAIN' })));
  if (!isIP(host)) events.waiting(text('link.lookingUp'));
  addressesOf(host, clock)
    .then((addresses) => {
      stopTimer();
      if (cancelled) return;
      events.waiting(undefined);
      found(addresses);
    })
    .catch((error: unknown) => {
      stopTimer();
      if (!cancelled) events.failed(networkFault(error));
    });
  return () => {
    cancelled = true;
    stopTimer();
  };
}

/** The host could not be reached, so it may have a new address. */
export function forgetAddresses(host: string): void {
  if (lookups.get(host)?.expiresAt !== Infinity) lookups.delete(host);
}
