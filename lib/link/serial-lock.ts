import { readFile, stat } from 'node:fs/promises';

/**
 * Whether a program has locked the port with `flock`. serialport would set the port's format first and find the lock
 * second, which breaks the other program's line. Only Linux lists its locks.
 */
export async function isLocked(path: string): Promise<boolean> {
  try {
    const [{ dev, ino }, locks] = await Promise.all([stat(path), readFile('/proc/locks', 'latin1')]);
    const device = [(dev >> 8) & 0xfff, (dev & 0xff) | ((dev >>> 12) & 0xfff00)];
    const file = ` ${device.map((number) => number.toString(16).padStart(2, '0')).join(':')}:${ino} `;
    return locks.split('\n').some((line) => line.includes('FLOCK') && line.includes(file));
  } catch {
    return false;
  }
}
