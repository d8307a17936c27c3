import { IoError, type ErrorCause, type ErrorCode } from '../errors';
import { PROTOCOLS } from '../framing/protocols';
import { nameOf } from '../link/endpoint';
import type { LinkState } from '../link/link';
import { hex, text, type Text } from '../text';
import { explainException, mayHaveActed } from './exceptions';
import type { BusSettings, Outcome, Request } from './request';

const OPENING = {
  serial: 'link.openingPort',
  tcp: 'link.opening',
  udp: 'link.opening',
  'tcp-listen': 'link.awaitingCall',
} as const;

/** The error for each way in which a request can fail: what, where, and what to try. */
export class Failures {
  constructor(private readonly settings: BusSettings) {}

  /** An error about one unit on this connection. */
  at(unit: number, code: ErrorCode, problem: Text, cause: Omit<ErrorCause, 'unit'>): IoError {
    const link = nameOf(this.settings.endpoint);
    const where = this.settings.protocol === 'w90-socket' ? 'error.atLink' : 'error.atUnit';
    const error = new IoError(code, text(where, { unit, link, problem }), { unit, ...cause });
    return cause.maybeDone ? asMaybeDone(error) : error;
  }

  /** `link` is the link's state after the exchange. */
  after(request: Request, outcome: Outcome, link: LinkState): IoError {
    const { unit } = request;
    const sent =
      request.kind === 'write' && mayHaveActed(outcome) ? ({ sent: true, maybeDone: true } as const) : { sent: true };
    switch (outcome.kind) {
      case 'exception': {
        const { code } = outcome;
        const problem = text('error.exception', { code: hex(code), meaning: explainException(code) });
        return this.at(unit, 'EXCEPTION', problem, { ...sent, exception: code });
      }
      case 'garbled':
        return this.at(unit, 'BAD_REPLY', text('error.garbled'), sent);
      case 'wrong':
        return this.at(unit, 'BAD_REPLY', outcome.problem, sent);
      case 'silence': {
        const { endpoint, timeoutMs, protocol } = this.settings;
        const key = endpoint.transport === 'serial' ? 'error.timeout' : 'error.timeoutOnNetwork';
        return this.at(unit, 'TIMEOUT', text(key, { timeoutMs, protocol: PROTOCOLS[protocol].title }), sent);
      }
      default: {
        const isStuck = link.is === 'down' && link.fault.kind === 'stuck';
        const problem = isStuck ? text('error.notConnected', { reason: link.fault.text }) : text('error.linkLost');
        return this.at(unit, 'NOT_CONNECTED', problem, sent);
      }
    }
  }

  /** A request has waited as long as it may, or waiting is pointless. */
  unsent(unit: number, link: LinkState): IoError {
    const cause = { sent: false };
    if (link.is === 'open' && !link.idle) {
      return this.at(unit, 'EXPIRED', text('error.expired', { expireMs: this.settings.expireMs }), cause);
    }
    const code = link.is === 'down' && link.fault.kind === 'config' ? 'BAD_CONFIG' : 'NOT_CONNECTED';
    return this.at(unit, code, text('error.notConnected', { reason: this.whyNotOpen(link) }), cause);
  }

  whyNotOpen(link: LinkState): Text {
    if (link.is === 'down') return link.reason ?? link.fault.text;
    return (link.is === 'opening' ? link.reason : undefined) ?? text(OPENING[this.settings.endpoint.transport]);
  }

  noHost(unit: number): IoError {
    return new IoError('BAD_INPUT', text('hosts.missing'), { unit, sent: false });
  }

  queueFull(unit: number): IoError {
    return this.at(unit, 'QUEUE_FULL', text('error.queueFull', { limit: this.settings.queueLimit }), { sent: false });
  }

  /** `last` is how the unit's last exchange failed. */
  offline(unit: number, last: Outcome | undefined): IoError {
    const garbled = last?.kind === 'garbled' ? text('error.garbled') : undefined;
    const problem = last?.kind === 'wrong' ? last.problem : garbled;
    const reason = problem ? text('error.offlineAfter', { problem }) : text('error.offline');
    return this.at(unit, 'UNIT_OFFLINE', reason, { sent: false });
  }

  closed(unit: number, sent: boolean, maybeDone = false): IoError {
    return this.at(unit, 'CLOSED', text('error.closed'), maybeDone ? { sent, maybeDone } : { sent });
  }
}

export function asMaybeDone(error: IoError): IoError {
  const cause = { ...error.cause, sent: true, maybeDone: true } as const;
  return new IoError(error.code, text('error.maybeDone', { error: error.text }), cause);
}

export function withSent(error: IoError, sent: boolean): IoError {
  return error.cause.sent === sent ? error : new IoError(error.code, error.text, { ...error.cause, sent });
}
