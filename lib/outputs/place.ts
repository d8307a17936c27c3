import type { Bus, Tap } from '../bus/bus';
import { isAnswer } from '../bus/exceptions';
import type { BusSettings, Request } from '../bus/request';
import type { Clock } from '../clock';
import { isBroadcast } from '../devices/device';
import type { OutputState } from '../devices/device-output';
import type { Output, Pulse } from './output';
import { owedRequests } from './owed-write';
import { Unit, type Buses } from './unit';
import { resultOf } from './write-result';

/** The requests that start pulses. */
export const pulseRequests = new WeakMap<Request, Pulse>();

/** A serial port or a network address, with all the buses that lead there, one after another or side by side. */
export class Place implements Buses {
  private readonly units = new Map<number, Unit>();
  private readonly buses = new Set<Bus>();
  /** Opened for owed writes while no connection leads here, and only for as long as they are being tried. */
  private spare: { readonly bus: Bus; attempts: number } | undefined;

  constructor(
    /** Of the newest connection. */
    public settings: BusSettings,
    private readonly openBus: (settings: BusSettings) => Bus,
    private readonly clock: Clock,
  ) {}

  get unused(): boolean {
    return this.buses.size === 0 && [...this.units.values()].every(({ outputs }) => outputs.size === 0);
  }

  unit(id: number): Unit {
    let unit = this.units.get(id);
    if (!unit) this.units.set(id, (unit = new Unit(id, this, this.clock)));
    return unit;
  }

  attach(bus: Bus): void {
    this.closeSpare();
    this.settings = bus.settings;
    this.buses.add(bus);
    bus.taps.add(this.tapOn(bus));
    bus.health.listeners.add((unit) => {
      if (bus.health.stateOf(unit) === 'online') this.clock.soon(() => this.unit(unit).retryAll());
    });
    bus.linkListeners.add((state) => {
      if (state.is === 'closed') this.buses.delete(bus);
    });
    for (const unit of this.units.values()) unit.retryAll();
  }

  take(preferred: Bus): Bus {
    const buses = [preferred, ...[...this.buses].reverse()].filter((bus) => this.buses.has(bus));
    const bus = buses.find(({ state }) => state.is === 'open') ?? buses[0];
    if (bus) return bus;
    this.spare ??= { bus: this.openBus(this.settings), attempts: 0 };
    this.spare.attempts++;
    return this.spare.bus;
  }

  giveBack(bus: Bus): void {
    if (this.spare?.bus === bus && --this.spare.attempts === 0) this.closeSpare();
  }

  private closeSpare(): void {
    void this.spare?.bus.close();
    this.spare = undefined;
  }

  /** Commands are seen on the wire, so that no kind of node has to announce its writes. */
  private tapOn(bus: Bus): Tap {
    let request: Request | undefined;
    let sentAt = 0;
    let commanded: (readonly [Output, OutputState])[] = [];
    return {
      sent: (_frame, sent) => {
        request = sent;
        if (sent.kind !== 'write' || owedRequests.has(sent)) return;
        sentAt = this.clock.now();
        commanded = this.outputsSetBy(bus, sent);
        for (const [output] of commanded) output.commandSent(bus);
      },
      ended: (outcome) => {
        if (!request) return;
        if (isAnswer(outcome)) this.unit(request.unit).hasAnswered = true;
        if (commanded.length === 0) return;
        const result = resultOf(request, outcome);
        for (const [output, state] of commanded.splice(0)) {
          output.commandEnded(bus, state, result, sentAt, pulseRequests.get(request));
        }
      },
    };
  }

  private outputsSetBy(bus: Bus, { unit, pdu }: Request): (readonly [Output, OutputState])[] {
    const units = isBroadcast(bus, unit) ? [...this.units.values()] : [this.unit(unit)];
    return units
      .flatMap(({ outputs }) => [...outputs.values()])
      .flatMap((output) => {
        const state = output.stateIn(pdu);
        return state === undefined ? [] : [[output, state] as const];
      });
  }
}
