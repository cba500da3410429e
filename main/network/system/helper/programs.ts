import { execFile } from 'node:child_process';
import { existsSync } from 'node:fs';
import path from 'node:path';

/** Root runs these, so the caller's PATH has no say. The last two are NixOS's. */
const SYSTEM_FOLDERS = ['/usr/sbin', '/usr/bin', '/sbin', '/bin', '/run/wrappers/bin', '/run/current-system/sw/bin'];
const DEADLINE_MS = 10_000;
const MAX_OUTPUT = 16 << 20;

export function systemProgram(name: string): string | undefined {
  return SYSTEM_FOLDERS.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

/** Runs a system program with no shell and none of the caller's environment, and returns its output. */
export function run(name: string, args: string[], input = ''): Promise<string> {
  return new Promise((resolve, reject) => {
    const file = systemProgram(name);
    if (!file) throw new Error(`${name} is not installed`);
    const child = execFile(
      file,
      args,
      { cwd: '/', env: { PATH: SYSTEM_FOLDERS.join(':'), LC_ALL: 'C' }, timeout: DEADLINE_MS, maxBuffer: MAX_OUTPUT },
      (error, output, complaint) =>
        error ? reject(new Error(`${name}: ${complaint.trim() || error.message}`)) : resolve(output),
    );
    // A program that does not read its input closes the pipe early.
    child.stdin?.on('error', () => {}).end(input);
  });
}

export const ip = (...args: string[]): Promise<string> => run('ip', args);

export async function ipList<Item>(...args: string[]): Promise<Item[]> {
  return JSON.parse((await ip('-json', ...args)) || '[]') as Item[];
}
