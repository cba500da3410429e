import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';

/** Root runs these, so the caller's PATH has no say. The last is NixOS's. */
const SYSTEM_FOLDERS = ['/usr/sbin', '/usr/bin', '/sbin', '/bin', '/run/current-system/sw/bin'];
const DEADLINE_MS = 10_000;

export function findProgram(name: string, folders = SYSTEM_FOLDERS): string | undefined {
  return folders.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

/** Runs a system program with no shell and none of the caller's environment, and returns its output. */
export async function run(name: string, args: string[], input?: string): Promise<string> {
  const file = findProgram(name);
  if (!file) throw new Error(`${name} is not installed`);
  const child = spawn(file, args, {
    cwd: '/',
    env: { PATH: SYSTEM_FOLDERS.join(':'), LC_ALL: 'C' },
    // Out of reach of the terminal's Ctrl-C, which would leave a change half made.
    detached: true,
    timeout: DEADLINE_MS,
    killSignal: 'SIGKILL',
  });
  child.stdin.on('error', () => {}).end(input);
  const [output, complaint] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'exit')]);
  if (child.exitCode !== 0) throw new Error(`${name}: ${complaint.trim().replace(/\.$/, '') || 'it failed'}`);
  return output;
}

export const ip = (...args: string[]): Promise<string> => run('ip', args);

export async function ipList<Item>(...args: string[]): Promise<Item[]> {
  return JSON.parse((await ip('-json', ...args)) || '[]') as Item[];
}
