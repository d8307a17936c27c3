import type { Socket } from 'node:net';
import { afterInput, type Clock } from '../clock';

const GREETING_LIMIT_MS = 3000;
/** A greeting may be the start of a longer one, whose rest is on its way. */
const REST_MS = 50;

/** The greeting must not run on into more text: "modem1" is not what "modem10" says. */
function says(bytes: Buffer, greeting: Buffer): boolean {
  const next = bytes[greeting.length] ?? 0;
  return bytes.subarray(0, greeting.length).equals(greeting) && (next <= 0x20 || next >= 0x7f);
}

/** Which of the greetings a caller starts with, if any. The socket is left paused, with what came after it unread. */
export function readGreeting(socket: Socket, greetings: readonly string[], clock: Clock): Promise<string | undefined> {
  const expected = greetings.map((greeting) => Buffer.from(greeting)).sort((a, b) => b.length - a.length);
  const longest = expected[0]?.length ?? 0;
  return new Promise((resolve) => {
    let bytes = Buffer.alloc(0);
    const match = (): Buffer | undefined => expected.find((greeting) => says(bytes, greeting));
    const finish = (): void => {
      const greeting = match();
      cancelLimit();
      cancelRest?.();
      socket.pause().off('data', take).off('close', finish);
      if (greeting && socket.readable) socket.unshift(bytes.subarray(greeting.length));
      resolve(greeting?.toString());
    };
    const take = (chunk: Buffer): void => {
      bytes = Buffer.concat([bytes, chunk]);
      cancelRest?.();
      const mayGoOn = bytes.length <= longest && expected.some((each) => each.subarray(0, bytes.length).equals(bytes));
      if (!mayGoOn) finish();
      else if (match()) cancelRest = afterInput(clock, REST_MS, finish);
    };
    const cancelLimit = afterInput(clock, GREETING_LIMIT_MS, finish);
    let cancelRest: (() => void) | undefined;
    socket.on('data', take).on('close', finish);
  });
}
