// Runs every benchmark, or those that are named, one after another. Each prints its figures and exits 1 on a miss.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import path from 'node:path';

const SUFFIX = '.bench.ts';
const known = readdirSync(import.meta.dirname)
  .filter((file) => file.endsWith(SUFFIX))
  .map((file) => path.basename(file, SUFFIX));
const asked = process.argv.slice(2);

const unknown = asked.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${known.join(', ')}.`);
  process.exit(2);
}

console.log(`Node ${process.versions.node} on ${cpus()[0]?.model}`);
const missed = (asked.length > 0 ? asked : known).filter((name) => {
  console.log(`\n${name}`);
  const script = path.join(import.meta.dirname, name + SUFFIX);
  return spawnSync(process.execPath, ['--expose-gc', script], { stdio: 'inherit' }).status !== 0;
});
console.log(missed.length > 0 ? `\nMissed or failed: ${missed.join(', ')}` : '\nEvery target was met.');
process.exitCode = missed.length > 0 ? 1 : 0;
