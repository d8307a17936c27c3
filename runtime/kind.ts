import type { Client } from '../lib/bus/client';
import { memoize } from '../lib/memoize';
import type { RegisterMap } from '../lib/registers/map';
import type { Connection } from './connection';
import type { Message, Red, RedNode, Status } from './red';
import type { Settings } from './settings';

/** What an action has to say; it becomes one message, or one for each point. */
export interface Output {
  readonly payload: unknown;
  /** Further message properties. */
  readonly extra?: Message;
  /** Tells apart several outputs of one action, such as sensors. It goes into the topics of points. */
  readonly key?: string;
  /** It gets `msg.parts` even if all the others fail, since a Join node is waiting for it. */
  readonly oneOfSeveral?: boolean;
  /** A change of this is sent even with `onChange`. */
  readonly state?: string;
  /** With `onChange`, nothing but a change of `state` is sent. */
  readonly stateOnly?: boolean;
  /** Present on an event, which is sent even with `onChange`. It lists the points that the event is about. */
  readonly events?: readonly string[];
  /** Nulls in lists stand for channels that were not asked for, and are not points. */
  readonly sparse?: boolean;
  /** It holds only some of the points that the node sends. */
  readonly partial?: boolean;
  /** When it was read, if that is not now. */
  readonly timestamp?: number;
}

export interface Call {
  readonly unit: number;
  /** Empty for a poll. */
  readonly message: Message;
  /** For an action with several outputs. They are sent even if the action then fails. */
  readonly emit: (output: Output) => void;
}

export type Action = (call: Call) => Promise<Output | undefined>;

/** One line of the dialog's "Read now". */
export interface Inspected {
  name: string;
  value: unknown;
  unit?: string;
  address?: number;
  /** Registers in hexadecimal. */
  raw?: string;
}

export interface Behaviour {
  readonly actions: Readonly<Record<string, Action>>;
  /** Only on a deployed node. `reads` is whether the node's action, without a message, is its default one. */
  start?(start: { unit: number; reads: boolean }): void;
  /** A promise is waited for. */
  close?(): unknown;
  /** Reads for the dialog. It must never write. */
  inspect?(unit: number): Promise<Inspected[]>;
}

/** What a node's behaviour is built from, whether it is deployed or tried from its dialog. */
export interface Context {
  readonly RED: Red;
  readonly settings: Settings;
  readonly language: string | undefined;
  /** These three throw `BAD_CONFIG` if the setting is blank. */
  connection(): Connection;
  client(): Client;
  map(): RegisterMap;
  /** Throws in a dialog, where there is none. */
  node(): RedNode;
  /** Starts a message outside any action. */
  publish(unit: number, output: Output): void;
  /** Runs the default action as a poll does, and repeats it until it has worked. */
  poll(): void;
  /** Replaces "connected" for as long as nothing is wrong. */
  summarise(status: Status | undefined): void;
}

/** A type of flow node. */
export interface NodeKind {
  /** The node type without `remote-io-`, and `msg.device.type`. */
  readonly name: string;
  /** The one action that a poll may run. It must only read. */
  readonly defaultAction: string;
  /** The node is about a whole bus: it has no unit, and may do without a connection. */
  readonly wholeBus?: true;
  create(context: Context): Behaviour;
}

export function perUnit<T>(create: (unit: number) => T): (unit: number) => T {
  return memoize(create);
}
