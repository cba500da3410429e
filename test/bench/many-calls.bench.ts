// CPU and memory of 256 simultaneous virtual calls beside 25. Both ends of each call are in this process.
import { cpuMs, liveBytes, median, report } from './measure.ts';
import { captureNetworks, noisePacket, startVirtualCalls } from './virtual-calls.ts';

const [FEW, MANY] = [25, 256];
const ROUND_TRIPS = 10;

let returned = () => {};
const links = captureNetworks((packet, at) => (links.answering.has(at) ? at.send(Buffer.from(packet)) : returned()));
const calls = await startVirtualCalls({ channels: MANY });

/** Connects the calls, echoes packets through all of them at once, and hangs up. */
async function round(count: number, settings = {}, whileUp = async () => {}) {
  const ids = await Promise.all(Array.from({ length: count }, () => calls.dial(settings)));
  let awaited = count * ROUND_TRIPS;
  await new Promise<void>((resolve) => {
    returned = () => --awaited === 0 && resolve();
    for (const link of links.calling) for (let sent = 0; sent < ROUND_TRIPS; sent++) link.send(noisePacket(1000));
  });
  await whileUp();
  await calls.hangUp(ids);
}

await round(MANY);
const [few, many]: number[][] = [[], []];
for (let turn = 0; turn < 3; turn++) {
  few.push((await cpuMs(() => round(FEW))) / FEW);
  many.push((await cpuMs(() => round(MANY))) / MANY);
}
const costs = `${median(many).toFixed(1)} ms with ${MANY} calls over ${median(few).toFixed(1)} ms with ${FEW}`;
report(`CPU a call, ${costs}`, median(many) / median(few), { atMost: 1.3 });

for (const [name, encryption] of Object.entries({ MPPE: 'required', Deflate: 'off' })) {
  const before = await liveBytes();
  await round(MANY, { encryption }, async () => {
    report(`${name}: MB of heap and buffers a call`, ((await liveBytes()) - before) / MANY / 1e6, { atMost: 1 });
  });
}
await calls.close();
