import type { Clock } from '../clock';
import type { HostList } from '../link/hosts';
import type { Activity } from './activity';
import type { Peer, Session } from './session';

export interface Admission {
  /** Undefined lets in every address. */
  readonly allowHosts: HostList | undefined;
  readonly clientLimit: number;
}

/** A caller that has waited longer for a name to be looked up must call again: its first write would be late. */
const LOOKUP_LIMIT_MS = 1000;

/** The sessions of a TCP or UDP port, and who may start one. */
export class Clients {
  readonly sessions = new Set<Session>();
  private lookups = 0;

  constructor(
    private readonly admission: Admission,
    private readonly activity: Activity,
    private readonly createSession: (peer: Peer) => Session,
    private readonly clock: Clock,
  ) {}

  /** Calls `then` at once, unless a name in the list of allowed hosts must be looked up first. */
  check(address: string, then: (allowed: boolean) => void): void {
    const { allowHosts, clientLimit } = this.admission;
    if (!allowHosts || allowHosts.includes(address)) return then(true);
    if (this.lookups >= clientLimit) return then(false);
    const askedAt = this.clock.now();
    this.lookups++;
    void allowHosts.admits(address, this.clock).then((allowed) => {
      this.lookups--;
      if (!allowed) this.activity.turnedAway(address, 'not-allowed');
      then(allowed && this.clock.now() - askedAt <= LOOKUP_LIMIT_MS);
    });
  }

  /** At the limit, the longest idle of the sessions that `canYield` picks is ended to make room. */
  admit(address: string, peer: Peer, canYield: (session: Session) => boolean): Session | undefined {
    if (this.sessions.size >= this.admission.clientLimit) {
      const [idlest] = [...this.sessions].filter(canYield).sort((a, b) => a.activeAt - b.activeAt);
      if (!idlest) {
        this.activity.turnedAway(address, 'limit');
        return undefined;
      }
      this.dismiss(idlest);
    }
    const session = this.createSession(peer);
    this.sessions.add(session);
    return session;
  }

  dismiss(session: Session): void {
    if (!this.sessions.delete(session)) return;
    session.close();
    session.peer.hangUp();
  }

  dismissAll(): void {
    for (const session of this.sessions) this.dismiss(session);
  }
}
