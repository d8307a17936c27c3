// What a type of device node gives to the shared runtime, and what it gets from it.
import type { Client } from '../lib/bus/client';
import { requireProtocol } from '../lib/devices/device';
import type { IoError } from '../lib/errors';
import type { Inspected } from '../lib/inspected';
import { parseSettings } from '../lib/parse-settings';
import type { RegisterMap } from '../lib/registers/field';
import type { Parsed, Settings, Values } from '../lib/settings';
import type { Kind } from '../lib/values';
import type { Declaration, SET_POLL, SharedSettings } from '../settings/device-node';
import type { Connection } from './connection';
import type { PointRules } from './points';
import type { Message, Red, RedNode, Status } from './red';

export interface Sensor {
  readonly id: number;
  readonly name: string;
}

/** The result of an action. It becomes one message, or one for each point; `extra` holds further message properties. */
export type Output = { readonly payload: unknown; readonly extra?: Message } & (
  | { readonly type?: undefined }
  /** A list whose entries are numbered from `start`, which a message may choose. Only lists of one start are compared. */
  | { readonly type: 'block'; readonly start: string }
  /** The values of one sensor. A change of `state` counts as a change of all. */
  | { readonly type: 'sensor'; readonly sensor: Sensor; readonly state: string; readonly hasData: boolean }
  /** Some of the node's points, sent by the device. `events` lists points that count as changed, whatever they hold. */
  | { readonly type: 'push'; readonly events: readonly string[] | undefined }
  /** Its figures move all the time, so only a change of `state` counts as a change. */
  | { readonly type: 'report'; readonly state: string }
);

export interface Call {
  readonly unit: number;
  /** Empty for a poll. */
  readonly message: Message;
  /** For an action with several outputs. They are sent even if the action then fails. */
  readonly emit: (output: Output) => void;
}

export type Action = (call: Call) => Promise<Output | undefined>;

export interface Behaviour<Name extends string = string> {
  readonly actions: Readonly<Record<Name, Action>>;
  readonly points?: PointRules;
  /** The sensors whose outputs the default action gives. */
  readonly sensors?: readonly Sensor[];
  /** The device sends values unasked. */
  readonly pushes?: boolean;
  /** Only on a deployed node, once for each unit that it is set to. `reads` is false for a node that only writes. */
  start?(start: { unit: number; reads: boolean }): void;
  /** Called once the node's waiting requests have been withdrawn. A promise is waited for. */
  close?(): unknown;
  /** Reads for the dialog. It must never write. */
  inspect?(unit: number): Promise<Inspected[]>;
}

/** What a node's behaviour is built from, whether it is deployed or tried from its dialog. */
export interface Context {
  readonly RED: Red;
  readonly language: string | undefined;
  /** These three throw `BAD_CONFIG` if the setting is blank. */
  connection(): Connection;
  client(): Client;
  map(): RegisterMap;
  /** Throws in a dialog, where there is none. */
  node(): RedNode;
  /** Starts a message outside any action. */
  publish(unit: number, output: Output): void;
  /** Notes values that were read only so that the next ones can be compared with them. */
  baseline(unit: number, output: Output): void;
  /** Runs the default action as a poll does, and repeats it until it has worked. */
  poll(): void;
  /** The status for as long as nothing is wrong. */
  summarise(status: Status | undefined): void;
  /** A status that wins over all others, until it is cleared. */
  alert(status: Status | undefined): void;
  /** Raises an error for Catch, outside any input. */
  raise(unit: number, error: IoError): void;
}

export interface DeviceType {
  /** The node type without `remote-io-`, and `msg.device.type`. */
  readonly name: string;
  readonly declaration: Declaration;
  /** Checks the settings, and gives the means to build the behaviour from them. */
  readonly parse: (values: Values) => { settings: SharedSettings; create: (context: Context) => Behaviour };
}

type ActionsOf<D> = D extends { action: { kind: Kind<infer Name extends string> } } ? Name : never;

/** The compiler checks that `create` gives an action for each that the declaration lists. */
export function defineDevice<D extends Settings>(
  name: string,
  declaration: Declaration<D>,
  create: (context: Context, settings: Parsed<D>, values: Values) => Behaviour<Exclude<ActionsOf<D>, typeof SET_POLL>>,
): DeviceType {
  const { title, protocols } = declaration;
  return {
    name,
    declaration,
    parse(values) {
      const settings = parseSettings(declaration.settings, values);
      return {
        settings: settings as unknown as SharedSettings,
        create(context) {
          if (protocols) requireProtocol(context.client().bus, title, protocols);
          return create(context, settings, values);
        },
      };
    },
  };
}
