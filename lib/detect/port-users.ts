// Opening a serial port changes its settings for all who have it open, and on Linux many programs take no lock.
import { readdir, readFile, readlink } from 'node:fs/promises';
import { basename } from 'node:path';

const namesIn = (folder: string): Promise<string[]> => readdir(folder).catch(() => []);
const textIn = (file: string): Promise<string> => readFile(file, 'latin1').catch(() => '');

async function hasOpen(pid: string, device: string): Promise<boolean> {
  const folder = `/proc/${pid}/fd`;
  const files = await Promise.all((await namesIn(folder)).map((fd) => readlink(`${folder}/${fd}`).catch(() => '')));
  // A program that makes a virtual port, such as socat, keeps it open without using it.
  const makesIt = device.startsWith('/dev/pts/') && files.some((file) => basename(file) === 'ptmx');
  return files.includes(device) && !makesIt;
}

/**
 * The name and process id of a program that has the device open, or has a lock file for it. Without root's rights,
 * only the open files of our own user's programs can be seen.
 */
export async function programUsing(device: string): Promise<string | undefined> {
  const lockedBy = (await textIn(`/var/lock/LCK..${basename(device)}`)).trim();
  for (const pid of await namesIn('/proc')) {
    if (/^\d+$/.test(pid) && (pid === lockedBy || (await hasOpen(pid, device)))) {
      return `${(await textIn(`/proc/${pid}/comm`)).trim()} (${pid})`;
    }
  }
  return undefined;
}
