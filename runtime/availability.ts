import type { Output, Sensor } from './behaviour';
import type { Outbox, Source } from './outbox';
import type { Message } from './red';

/** The second output: `online` or `offline`, of each unit, or of each sensor where the node reads sensors. */
export class Availability {
  private readonly sensorsOnline = new Map<string, boolean>();

  constructor(
    private readonly outbox: Outbox,
    private readonly sensors: readonly Sensor[] | undefined,
    private readonly send: (message: Message) => void,
  ) {}

  unitChanged(source: Source, online: boolean): void {
    // Whoever was told `offline` has dropped its values, and needs them again.
    if (!online) this.outbox.resend(source.unit);
    if (!this.sensors) this.send({ ...this.outbox.blank(source), payload: wordFor(online) });
    else if (!online) for (const sensor of this.sensors) this.sensorChanged(source, sensor, false);
  }

  read(source: Source, output: Output): void {
    if (output.type === 'sensor') this.sensorChanged(source, output.sensor, output.hasData);
  }

  private sensorChanged(source: Source, sensor: Sensor, online: boolean): void {
    const key = `${source.unit} ${sensor.id}`;
    if (this.sensorsOnline.get(key) === online) return;
    this.sensorsOnline.set(key, online);
    this.send({ ...this.outbox.blank(source, sensor), payload: wordFor(online), sensor: { ...sensor } });
  }
}

function wordFor(online: boolean): string {
  return online ? 'online' : 'offline';
}
