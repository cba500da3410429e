import { readdir, readFile, readlink, rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { RasError } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';

export const LOCK_FOLDER = '/var/lock';
const MAX_LOCK_FILE_BYTES = 256;
const MODEM_MANAGER = 'ModemManager';

export class PortBusy extends RasError {
  /** ModemManager tries every new port for about ten seconds, and then lets go. */
  readonly passing: boolean;

  constructor(port: string, holder: { name: string; certain: boolean; pid: number } | null, lockFile?: string) {
    const passing = holder?.name === MODEM_MANAGER;
    const who = !holder
      ? 'another program'
      : holder.certain
        ? `${holder.name} (process ${holder.pid})`
        : `another program, probably ${holder.name}`;
    super('PORT_NOT_AVAILABLE', {
      message: `${port} is in use by ${who}${lockFile ? `, which has locked it with ${lockFile}` : ''}.`,
      hint: passing
        ? 'Have it leave the device alone, with a udev rule that sets ID_MM_DEVICE_IGNORE.'
        : 'Close that program, then try again.',
    });
    this.passing = passing;
  }
}

const nameOf = (pid: number): Promise<string> =>
  readFile(`/proc/${pid}/comm`, 'utf8').then(
    (name) => printable(name.trim(), 40),
    () => 'a program',
  );

/** Says who has a port that would not open, as far as /proc lets this user see. */
export async function explainBusy(port: string, device: string): Promise<PortBusy> {
  const pids = (await readdir('/proc').catch(() => [])).map(Number).filter(Number.isInteger);
  const pid =
    (await flockHolder(device).catch(() => undefined)) ?? (await firstOf(pids, (one) => hasOpen(one, device)));
  if (pid) return new PortBusy(port, { pid, name: await nameOf(pid), certain: true });
  const manager = await firstOf(pids, async (one) => (await nameOf(one)) === MODEM_MANAGER);
  return new PortBusy(port, manager ? { pid: manager, name: MODEM_MANAGER, certain: false } : null);
}

async function firstOf(pids: number[], test: (pid: number) => Promise<boolean>): Promise<number | undefined> {
  for (const pid of pids) if (await test(pid)) return pid;
  return undefined;
}

async function flockHolder(device: string): Promise<number | undefined> {
  const { ino } = await stat(device);
  const locks = (await readFile('/proc/locks', 'utf8')).matchAll(new RegExp(`FLOCK .* (\\d+) \\w+:\\w+:${ino} `, 'g'));
  return firstOf(
    [...locks].map(([, pid]) => Number(pid)),
    (pid) => hasOpen(pid, device),
  );
}

async function hasOpen(pid: number, device: string): Promise<boolean> {
  const descriptors = await readdir(`/proc/${pid}/fd`).catch(() => []);
  const targets = await Promise.all(descriptors.map((fd) => readlink(`/proc/${pid}/fd/${fd}`).catch(() => '')));
  return targets.includes(device);
}

/** As pppd names it: /dev/pts/3 is LCK..pts_3. */
const lockFileOf = (folder: string, device: string): string =>
  path.join(folder, `LCK..${device.replace(/^\/dev\//, '').replaceAll('/', '_')}`);

/** Honours the UUCP lock files of pppd, minicom and mgetty, under the device's name and under a link's. */
export async function refuseIfLocked(port: string, device: string, folder: string): Promise<void> {
  for (const file of new Set([lockFileOf(folder, device), lockFileOf(folder, path.basename(port))])) {
    const pid = await lockOwner(file).catch(() => 0);
    if (pid > 0 && pid !== process.pid && isRunning(pid)) {
      throw new PortBusy(port, { pid, name: await nameOf(pid), certain: true }, file);
    }
  }
}

/** Call with the port open. Where the folder may not be written, the port's own lock has to do. */
export async function takeLock(device: string, folder: string): Promise<() => Promise<void>> {
  const file = lockFileOf(folder, device);
  try {
    await rm(file, { force: true });
    await writeFile(file, `${String(process.pid).padStart(10)}\n`, { flag: 'wx', mode: 0o644 });
  } catch {
    return async () => {};
  }
  return () => rm(file, { force: true }).catch(() => {});
}

/** The process ID is in decimal, or from old programs in four binary bytes. */
async function lockOwner(file: string): Promise<number> {
  const status = await stat(file);
  if (!status.isFile() || status.size > MAX_LOCK_FILE_BYTES) return 0;
  const content = await readFile(file);
  const text = content.toString('latin1');
  return content.length === 4 && !/^[\d\s]+$/.test(text) ? content.readInt32LE() : parseInt(text);
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
