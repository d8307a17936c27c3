/** One line of the dialog's "Read now". */
export interface Inspected {
  name: string;
  /** As printed on the device, such as `RL2`. */
  terminal?: string;
  value: unknown;
  unit?: string;
  address?: number;
  /** Registers in hexadecimal. */
  raw?: string;
}
