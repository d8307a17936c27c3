import type { Clock } from '../clock';
import { tcpTransport } from '../link/tcp';

export interface PortResult {
  port: number;
  open: boolean;
  /** `dropped`: it accepted and hung up at once, as with an IP filter or too many clients. */
  state: 'open' | 'refused' | 'dropped' | 'unreachable';
}

const HOLD_MS = 200;

/** Connects, sends nothing, and leaves. */
export function checkPort(host: string, port: number, clock: Clock): Promise<PortResult> {
  return new Promise((resolve) => {
    let stopHolding: (() => void) | undefined;
    const finish = (state: PortResult['state']): void => {
      stopHolding?.();
      void channel.close(false);
      resolve({ port, open: state === 'open', state });
    };
    const channel = tcpTransport(host, port, clock).open({
      opened: () => (stopHolding = clock.after(HOLD_MS, () => finish('open'))),
      data: () => undefined,
      failed: ({ kind }) => finish(kind === 'refused' || kind === 'dropped' ? kind : 'unreachable'),
    });
  });
}
