// `offhook --help` and `--version` beside a runtime that does nothing.
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { median, report } from './measure.ts';

const ROUNDS = 41;
const launcher = path.resolve(import.meta.dirname, '../../dist/offhook.js');

function elapsed(...args: string[]) {
  const start = performance.now();
  execFileSync(process.execPath, args);
  return performance.now() - start;
}

for (const option of ['--help', '--version']) {
  const ratios = Array.from({ length: ROUNDS }, () => elapsed(launcher, option) / elapsed('--eval', ''));
  report(`offhook ${option}, over the runtime's own start`, median(ratios), { atMost: 2 });
}
