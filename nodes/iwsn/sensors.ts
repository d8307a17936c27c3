import { systemClock } from '../../lib/clock';
import type { Iwsn } from '../../lib/devices/iwsn/driver';
import { Freshness, type SensorState } from '../../lib/devices/iwsn/freshness';
import type { Profile } from '../../lib/devices/iwsn/profile';
import type { Registers } from '../../lib/devices/modbus/driver';
import { badConfig, IoError, toIoError } from '../../lib/errors';
import { parseSettings } from '../../lib/parse-settings';
import { quote, text } from '../../lib/text';
import type { Output, Sensor } from '../../runtime/behaviour';
import { SENSOR, sensorRows } from './settings';

interface Member {
  readonly sensor: Sensor;
  readonly freshness: Freshness;
  /** Undefined until it has been read, and while it cannot be. */
  state?: SensorState;
}

/** With none listed, the node reads sensor 1. */
export function parseSensors(list: readonly unknown[] = []): Sensor[] {
  const sensors: Sensor[] = [];
  for (const row of sensorRows(list.length > 0 ? list : [1])) {
    const { id, name } = parseSettings(SENSOR, row, 'sensors.');
    if (sensors.some((other) => other.id === id || other.name === name)) {
      throw badConfig('iwsn.sensorTwice', { id, name: quote(name) });
    }
    sensors.push({ id, name });
  }
  return sensors;
}

/** One node's sensors on one concentrator. */
export class SensorGroup {
  private readonly members: readonly Member[];
  private hasChanged = false;

  constructor(
    private readonly driver: Iwsn,
    private readonly profile: Profile,
    sensors: readonly Sensor[],
    staleAfterMs: number,
  ) {
    this.members = sensors.map((sensor) => ({ sensor, freshness: new Freshness(staleAfterMs, systemClock) }));
  }

  /** Whether a sensor's state has changed since this was last asked. */
  takeChange(): boolean {
    const { hasChanged } = this;
    this.hasChanged = false;
    return hasChanged;
  }

  count(...states: SensorState[]): number {
    return this.members.reduce((count, { state }) => count + (state && states.includes(state) ? 1 : 0), 0);
  }

  /** A failing sensor does not stop the rest; the first failure is thrown at the end. */
  async read(emit: (output: Output) => void): Promise<void> {
    const failures: { id: number; error: IoError }[] = [];
    for (const member of this.members) {
      try {
        emit(this.outputOf(member, await this.driver.block(member.sensor.id)));
      } catch (thrown) {
        const error = toIoError(thrown);
        member.state = undefined;
        failures.push({ id: member.sensor.id, error });
        // It never reached the wire, and neither would the others, each after its own wait.
        if (!error.cause.sent) break;
      }
    }
    const [first] = failures;
    if (!first) return;
    const ids = failures
      .filter(({ error }) => error.cause.sent)
      .map(({ id }) => id)
      .join(', ');
    const { code, cause } = first.error;
    throw cause.sent
      ? new IoError(code, text('iwsn.sensorFailed', { ids, error: first.error.text }), cause)
      : first.error;
  }

  private outputOf(member: Member, block: Registers | undefined): Output {
    const { sensor, freshness } = member;
    const state = freshness.observe(block?.buffer);
    this.hasChanged ||= state !== member.state;
    member.state = state;
    const about = { id: sensor.id, name: sensor.name, state, changedAt: freshness.changedAt };
    const extra = { units: { ...this.profile.units }, sensor: about };
    const hasData = state === 'live' || state === 'unconfirmed';
    return { type: 'sensor', payload: this.profile.decode(block), extra, sensor, state, hasData };
  }
}
