import type { Client } from '../bus/client';
import { EXCEPTION, isAnswer } from '../bus/exceptions';
import { rounded } from '../bus/series';
import { MODELS, MODEL_REGISTER } from '../devices/iwsn/addresses';
import { ModbusDevice } from '../devices/modbus/driver';
import { identify } from '../devices/modbus/identify';
import { W509Wire } from '../devices/si-w509/wire';
import { W90 } from '../devices/w90/driver';
import { IoError } from '../errors';

export interface ScanResult {
  unit: number;
  /** `busy` and `dropped` (the other side hung up) leave open whether the unit is there. */
  state: 'present' | 'silent' | 'garbled' | 'busy' | 'dropped';
  model: string | null;
  exception: number | null;
  latencyMs: number | null;
  /** What a device with function 43 says of itself. */
  vendor?: string;
  product?: string;
}

type Verdict = Omit<ScanResult, 'unit' | 'model'>;

interface Attempt<T> {
  readonly verdict: Verdict;
  readonly value?: T;
}

/** The pauses before a read is tried again. */
const RETRIES_MS: Partial<Record<Verdict['state'], readonly number[]>> = { busy: [100, 200, 400, 800], dropped: [100] };

const SILENT: Verdict = { state: 'silent', exception: null, latencyMs: null };

/** Other failures of the link are thrown: they say nothing of the unit. */
function verdictOf(error: unknown, latencyMs: number): Verdict {
  if (!(error instanceof IoError)) throw error;
  if (error.code === 'NOT_CONNECTED' && error.cause.sent) return { ...SILENT, state: 'dropped' };
  if (!['TIMEOUT', 'BAD_REPLY', 'EXCEPTION'].includes(error.code)) throw error;
  const exception = error.cause.exception ?? null;
  // A gateway says this too, whether or not the unit is there.
  if (exception === EXCEPTION.busy) return { ...SILENT, state: 'busy', exception };
  if (exception !== null && isAnswer({ kind: 'exception', code: exception })) {
    return { state: 'present', exception, latencyMs };
  }
  const silent = error.code === 'TIMEOUT' || exception === EXCEPTION.targetSilent || exception === EXCEPTION.noPath;
  return { ...SILENT, state: silent ? 'silent' : 'garbled', exception };
}

async function attempt<T>({ bus }: Client, read: () => Promise<T>): Promise<Attempt<T>> {
  // Timed on the wire, since a scan's reads wait for all other traffic.
  let sentAt = 0;
  let latencyMs = 0;
  const stopwatch = {
    sent: () => (sentAt = bus.clock.now()),
    ended: () => (latencyMs = rounded(bus.clock.now() - sentAt)),
  };
  bus.taps.add(stopwatch);
  try {
    const value = await read();
    return { value, verdict: { state: 'present', exception: null, latencyMs } };
  } catch (error) {
    return { verdict: verdictOf(error, latencyMs) };
  } finally {
    bus.taps.delete(stopwatch);
  }
}

/** Finds out whether a unit is there, and what it is, with reads that change nothing on any device we know of. */
export async function probeUnit(client: Client, unit: number): Promise<ScanResult> {
  const { survey } = client;
  const { protocol } = client.bus.settings;
  const device = new ModbusDevice(client, unit);
  const verdicts: Verdict[] = [];
  const ask = async <T>(read: () => Promise<T>): Promise<T | undefined> => {
    for (let tries = 0; ; tries++) {
      const { value, verdict } = await attempt(client, read);
      const pauseMs = RETRIES_MS[verdict.state]?.[tries];
      if (pauseMs === undefined) {
        verdicts.push(verdict);
        return value;
      }
      await client.pause(pauseMs);
    }
  };
  const result = (model: string | null): ScanResult => {
    const first = (state: Verdict['state']): Verdict | undefined => verdicts.find((each) => each.state === state);
    const best = model ? verdicts.at(-1) : (first('present') ?? first('garbled') ?? verdicts[0]);
    return { unit, model, ...(best ?? SILENT) };
  };
  const unknownModel = async (): Promise<ScanResult> => {
    const found = result(null);
    const identity = found.state === 'present' ? await ask(() => identify(device, survey, true)) : undefined;
    return identity ? { ...found, vendor: identity.vendor, product: identity.productCode } : found;
  };
  const isW90 = (): Promise<boolean | undefined> => ask(() => new W90(client, unit).protocol.isW90(survey));

  if (protocol === 'w90-socket') return result((await isW90()) ? 'W90' : null);

  const code = await ask(() => device.one('input', MODEL_REGISTER, survey));
  if (code !== undefined) return MODELS.has(code) ? result(MODELS.get(code) ?? null) : unknownModel();
  if (verdicts[0]?.state === 'busy') return result(null);

  // A W90 has no function 04. It is on the network itself, so a gateway never answers in its place.
  const fromGateway = verdicts.some(({ state, exception }) => state !== 'present' && exception !== null);
  if (protocol === 'modbus-tcp' && !fromGateway && (await isW90())) return result('W90');

  // Function 0x41 is a vendor's own, so it goes only to a unit that has answered 0x11 like an SI-W509.
  const wire = new W509Wire(client, unit);
  const isW509 = (await ask(() => wire.reportUnit(survey))) === unit;
  return isW509 && (await ask(() => wire.text('name', survey))) === 'W509' ? result('SI-W509') : unknownModel();
}
