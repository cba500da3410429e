import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';

export const CHECKOUT = path.resolve(import.meta.dirname, '../..');

/** The environment of a user's shell: nothing from the npm script that runs the tests, and so the system's own Node. */
export const USER_ENV = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(npm_(?!config_(registry|cache)$)|NODE_ENV|VITEST)/.test(name)),
  ),
  PATH: process.env
    .PATH!.split(path.delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(path.delimiter),
};

export async function runIn(cwd: string, [program, ...args]: string[], env = {}) {
  const running = promisify(execFile)(program!, args, { cwd, env: { ...USER_ENV, ...env }, timeout: 500_000 });
  const { stdout } = await running.catch((error) => Promise.reject(new Error(`${error.message}${error.stdout}`)));
  return stdout;
}

/** The sources as they are now, committed or not, so that nothing is built in the folder that other tests run from. */
export async function copySources(folder: string) {
  const listed = await runIn(CHECKOUT, ['git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard']);
  mkdirSync(folder);
  for (const file of listed.split('\0').filter((each) => each && existsSync(path.join(CHECKOUT, each)))) {
    cpSync(path.join(CHECKOUT, file), path.join(folder, file));
  }
  return folder;
}
