// The serial settings that Detect tries. The editor bundles this file.

export interface Candidate {
  readonly protocol: 'modbus-rtu' | 'modbus-ascii';
  readonly baudRate: number;
  readonly dataBits: 7 | 8;
  readonly parity: 'none' | 'even' | 'odd';
  readonly stopBits: 1 | 2;
}

// Each with how likely it is, from 1 down. These are estimates, and decide only the order.
const BAUD_RATES = [
  [9600, 1],
  [19200, 0.7],
  [115200, 0.6],
  [38400, 0.45],
  [57600, 0.25],
  [4800, 0.2],
  [2400, 0.15],
  [1200, 0.08],
] as const;

const FORMATS = [
  ['modbus-rtu', 8, 'none', 1, 1],
  ['modbus-rtu', 8, 'even', 1, 0.55],
  ['modbus-rtu', 8, 'none', 2, 0.22],
  ['modbus-rtu', 8, 'odd', 1, 0.18],
  ['modbus-ascii', 7, 'even', 1, 0.12],
  ['modbus-ascii', 8, 'none', 1, 0.1],
  ['modbus-ascii', 7, 'none', 2, 0.06],
  ['modbus-ascii', 7, 'odd', 1, 0.04],
  ['modbus-ascii', 8, 'even', 1, 0.03],
] as const;

/** Such as 8N1. */
export function formatOf({ dataBits, parity, stopBits }: Candidate): string {
  return `${dataBits}${parity.charAt(0).toUpperCase()}${stopBits}`;
}

export function isSameButForFormat(a: Candidate, b: Candidate): boolean {
  return a.baudRate === b.baudRate && a.protocol === b.protocol;
}

/** What the dialog has now comes first, then the likeliest. An unusual baud rate in the dialog is tried with every format. */
export function candidatesFrom(current: Candidate): Candidate[] {
  const isUsual = BAUD_RATES.some(([baudRate]) => baudRate === current.baudRate);
  const rates = isUsual ? BAUD_RATES : [[current.baudRate, 1] as const, ...BAUD_RATES];
  const others = rates
    .flatMap(([baudRate, rateWeight]) =>
      FORMATS.map(([protocol, dataBits, parity, stopBits, formatWeight]) => ({
        candidate: { protocol, baudRate, dataBits, parity, stopBits },
        weight: rateWeight * formatWeight,
      })),
    )
    .sort((a, b) => b.weight - a.weight)
    .map(({ candidate }) => candidate)
    .filter((each) => !isSameButForFormat(each, current) || formatOf(each) !== formatOf(current));
  return [current, ...others];
}
