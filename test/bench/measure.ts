import { setImmediate as nextTurn } from 'node:timers/promises';

/** Prints a figure beside its target. A miss makes the process exit 1. */
export function report(label: string, value: number, { atLeast = -Infinity, atMost = Infinity }) {
  const isMet = value >= atLeast && value <= atMost;
  const target = atMost === Infinity ? `at least ${atLeast}` : `at most ${atMost}`;
  console.log(`${label}: ${Number(value.toFixed(3))}; target ${target}${isMet ? '' : ', MISSED'}`);
  if (!isMet) process.exitCode = 1;
}

export const median = (values: number[]) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Unlike elapsed time, this hardly depends on what else the machine is doing. */
export async function cpuMs(work: () => Promise<unknown>) {
  const start = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(start);
  return (user + system) / 1000;
}

/** What is still reachable: the heap, and the buffers outside it. Needs --expose-gc. */
export async function liveBytes() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc!();
    await nextTurn();
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
