// What 1,000 connections and hang-ups leave behind. Each opens a proxy, and so a real socket.
import { readdirSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { liveBytes, median, report } from './measure.ts';
import { startVirtualCalls } from './virtual-calls.ts';

const STEP = 100;
const STEPS = 10;

// The compilers go on adding code to the heap for thousands of cycles, which would look like a leak.
for (const compiler of ['sparkplug', 'maglev', 'turbofan']) setFlagsFromString(`--no-${compiler}`);

const calls = await startVirtualCalls({ speed: 100_000_000 });

async function step() {
  for (let cycle = 0; cycle < STEP; cycle++) await calls.hangUp([await calls.dial({ net: 'proxy' })]);
  const bytes = await liveBytes();
  return { bytes, resources: process.getActiveResourcesInfo().length, files: readdirSync('/dev/fd').length };
}

const readings = [await step()];
while (readings.length <= STEPS) readings.push(await step());
const [first, last] = [readings[0], readings[STEPS]];

// The median step, since the runtime frees megabytes of start-up code at some point, and that would hide a leak.
const growth = median(readings.slice(1).map(({ bytes }, at) => bytes - readings[at].bytes)) / STEP;
const label = `Heap and buffers after ${STEP * STEPS} cycles at ${Math.round(growth)} bytes each, over before`;
report(label, 1 + (growth * STEP * STEPS) / first.bytes, { atMost: 1.02 });
report('More timers and handles', last.resources - first.resources, { atMost: 0 });
report('More open files', last.files - first.files, { atMost: 0 });
await calls.close();
