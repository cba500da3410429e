// What 1,000 connections and hang-ups leave behind. Each opens a proxy, and so a real socket.
import { readdirSync } from 'node:fs';
import { liveBytes, report } from './measure.ts';
import { startVirtualCalls } from './virtual-calls.ts';

const WARM_UP = 500;
const CYCLES = 1000;

const calls = await startVirtualCalls({ speed: 100_000_000 });

async function after(cycles: number) {
  for (let cycle = 0; cycle < cycles; cycle++) await calls.hangUp([await calls.dial({ net: 'proxy' })]);
  const bytes = await liveBytes();
  return { bytes, resources: process.getActiveResourcesInfo().length, files: readdirSync('/dev/fd').length };
}

const first = await after(WARM_UP);
const last = await after(CYCLES);
const growth = `${Math.round((last.bytes - first.bytes) / CYCLES)} bytes a cycle`;
report(`Heap and buffers after ${CYCLES} cycles over before (${growth})`, last.bytes / first.bytes, { atMost: 1.02 });
report('More timers and handles', last.resources - first.resources, { atMost: 0 });
report('More open files', last.files - first.files, { atMost: 0 });
await calls.close();
