// NDISTAPI, NDISWAN, the miniport and the virtual NIC alone, with many calls at once and with many in turn.
import { setTimeout as delay } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { systemClock } from '../../main/common/clock.ts';
import { virtualNetwork } from '../support/virtual-network.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
const FRAME = Buffer.alloc(1500, 0x41);

const { addLine, addListener } = virtualNetwork(systemClock);
const { line } = addLine({ channels: 256 });
const server = await addListener('100', { channels: 256 });
server.line.on('call', (call) => {
  server.offered.length = 0;
  call.answer();
  const link = call.openLink();
  link.on('frame', (frame) => link.send(frame));
  void call.ended.then(() => call.close());
});

function heapUsed() {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

/** A call that keeps its line full, while the far end echoes. */
async function busyCall(onEcho: () => void) {
  const call = line.makeCall('100', null, () => {});
  const link = call.openLink();
  await call.connected();
  link.on('frame', onEcho);
  link.on('room', () => link.send(FRAME));
  link.send(FRAME);
  return call;
}

async function underLoad(count: number) {
  let echoes = 0;
  const heapBefore = heapUsed();
  const calls = await Promise.all(Array.from({ length: count }, () => busyCall(() => echoes++)));
  await delay(1000);
  const heapPerCall = (heapUsed() - heapBefore) / count;
  const [start, echoesBefore] = [process.cpuUsage(), echoes];
  await delay(4000);
  const { user, system } = process.cpuUsage(start);
  const cpuPerEcho = (user + system) / (echoes - echoesBefore);
  await Promise.all(calls.map((call) => call.close()));
  await delay(50);
  return { cpuPerEcho, heapPerCall };
}

async function afterCycles(count: number) {
  for (let cycle = 0; cycle < count; cycle++) await (await busyCall(() => {})).close();
  await delay(50);
  return { heap: heapUsed(), resources: process.getActiveResourcesInfo().length };
}

function report(name: string, value: number, limit: number) {
  console.log(`${name}: ${Number(value.toFixed(2))}; target at most ${limit}`);
  if (!(value <= limit)) process.exitCode = 1;
}

await underLoad(256);
const [few, many] = [await underLoad(25), await underLoad(256)];
const [warm, later] = [await afterCycles(3000), await afterCycles(1000)];
report('CPU per call, 256 calls beside 25', many.cpuPerEcho / few.cpuPerEcho, 1.3);
report('kB of heap per call, both ends', many.heapPerCall / 1000, 1000);
report('Bytes of heap kept per cycle, over 1,000 cycles', (later.heap - warm.heap) / 1000, 100);
report('Handles and timers gained', later.resources - warm.resources, 0);
