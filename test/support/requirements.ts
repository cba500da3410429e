import { existsSync } from 'node:fs';
import path from 'node:path';
import { describe, test } from 'vitest';

export interface Requirement {
  met: boolean;
  remedy: string;
}

export function findProgram(name: string) {
  const folders = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', '/sbin'];
  return folders.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

export const program = (name: string, debianPackage = name): Requirement => ({
  met: findProgram(name) !== undefined,
  remedy: `apt-get install ${debianPackage}`,
});

export const file = (location: string, debianPackage: string): Requirement => ({
  met: existsSync(location),
  remedy: `apt-get install ${debianPackage}`,
});

export const root: Requirement = { met: process.getuid?.() === 0, remedy: 'run as root on Linux' };

/** A suite that is skipped, with a line naming what is missing, where it cannot run. Under CI that is a failure. */
export function describeWith(requirements: Requirement[], name: string, suite: () => void) {
  const remedies = [...new Set(requirements.filter(({ met }) => !met).map(({ remedy }) => remedy))].join('; ');
  if (!remedies) return describe(name, suite);
  if (process.env.CI) {
    return test(name, () => {
      throw new Error(`Cannot run: ${remedies}`);
    });
  }
  process.stderr.write(`Skipped "${name}". To run it: ${remedies}\n`);
  return test.skip(name);
}
