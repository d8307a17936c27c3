// The part of Node-RED's runtime API that this package uses.
import type { EventEmitter } from 'node:events';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Values } from '../lib/settings';

export type Message = Record<string, unknown>;

export interface Status {
  fill: 'red' | 'green' | 'yellow' | 'blue' | 'grey';
  shape: 'dot' | 'ring';
  text: string;
}

export interface ContextStore {
  get(key: string, store: string | undefined, done: (error: unknown, value: unknown) => void): void;
  set(key: string, value: unknown, store: string | undefined, done: (error: unknown) => void): void;
}

export type Send = (message: Message | (Message | null)[]) => void;
export type Done = (error?: { message: string }) => void;

export interface RedNode {
  readonly id: string;
  readonly name?: string;
  on(event: 'input', handle: (message: Message, send: Send, done: Done) => void): void;
  on(event: 'close', handle: (done: () => void) => void): void;
  send: Send;
  status(status: Status): void;
  log(line: string): void;
  warn(line: string): void;
  error(error: { message: string } | string, message?: Message): void;
  context(): { global: ContextStore };
}

export type HttpRequest = IncomingMessage & { body?: unknown; query: Record<string, unknown> };
export type HttpResponse = ServerResponse & { status(code: number): HttpResponse; json(body: unknown): void };
type Handler = (request: HttpRequest, response: HttpResponse) => void;

export interface Red {
  version(): string;
  nodes: {
    createNode(node: RedNode, config: Values): void;
    registerType(type: string, construct: (this: RedNode, config: Values) => void): void;
    getNode(id: string): RedNode | null | undefined;
    eachNode(visit: (node: { id: string; z?: string; g?: string }) => void): void;
  };
  events: Pick<EventEmitter, 'on' | 'removeListener'>;
  settings: { lang?: string; contextStorage?: Record<string, unknown>; envVarExcludes?: string[] };
  util: {
    getSetting(node: RedNode | undefined, name: string): unknown;
    cloneMessage(message: Message): Message;
    generateId(): string;
  };
  auth: { needsPermission(permission: string): Handler };
  httpAdmin: Record<'get' | 'post', (path: string, ...handlers: Handler[]) => void>;
}
