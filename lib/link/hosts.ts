import { BlockList, isIP } from 'node:net';
import type { Clock } from '../clock';
import { addressesOf } from './lookup';

/** A socket that listens on both families shows an IPv4 caller as `::ffff:1.2.3.4`. */
export function plainAddress(address = ''): string {
  return address.replace(/^::ffff:(?=\d+\.)/i, '');
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

/** Addresses, subnets such as `10.1.2.0/24`, and names. An entry that is none of these matches nothing. */
export class HostList {
  private readonly subnets = new BlockList();
  private readonly firstAddresses: string[] = [];
  private readonly names: string[] = [];

  constructor(entries: readonly string[]) {
    for (const entry of entries) {
      const [address = '', bits] = entry.split('/');
      const addressBits = familyOf(address) === 'ipv6' ? 128 : 32;
      if (!isIP(address)) {
        this.names.push(entry.toLowerCase());
      } else if (bits === undefined || (/^\d+$/.test(bits) && Number(bits) <= addressBits)) {
        this.subnets.addSubnet(address, Number(bits ?? addressBits), familyOf(address));
        this.firstAddresses.push(address);
      }
    }
  }

  /** For a host to dial. Nothing is looked up: a name must be in the list as a name. */
  includes(host: string): boolean {
    return isIP(host) ? this.subnets.check(host, familyOf(host)) : this.names.includes(host.toLowerCase());
  }

  /** For a caller's address, which may also be that of a name in the list. Never rejects. */
  async admits(caller: string | undefined, clock: Clock): Promise<boolean> {
    const address = plainAddress(caller);
    if (this.includes(address)) return true;
    const checks = this.names.map(async (name) => {
      if (!(await addressesOf(name, clock)).some((each) => each.address === address)) throw new Error(name);
    });
    return Promise.any(checks).then(
      () => true,
      () => false,
    );
  }

  overlaps(other: HostList): boolean {
    const within = (a: HostList, b: HostList): boolean =>
      [...a.firstAddresses, ...a.names].some((host) => b.includes(host));
    return within(this, other) || within(other, this);
  }
}
