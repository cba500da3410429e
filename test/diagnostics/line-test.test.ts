import { expect, test, vi } from 'vitest';
import type { SimulatedClock } from '../support/simulated-clock.ts';
import { callTo, type Path, pppServer } from './far-end.ts';
import { bitErrors, smallBuffer, swallowFlowBytes } from './faults.ts';

// A magic number that happened to hold an XON would be in every echo.
vi.mock('node:crypto', async (original) => {
  let count = 0;
  return { ...(await original<object>()), randomInt: () => 0x42424240 + (count++ % 32) };
});

const start = (path: (clock: SimulatedClock) => Path, speed = 33_600, stated = speed, mru = 1500) =>
  callTo((clock) => pppServer(clock, { mru }, path(clock)), {
    modem: { bitsPerSecond: speed, connect: `CONNECT ${stated}` },
    entry: { authMethods: ['pap'] },
    dial: { lineTest: true },
  });
const run = async (...line: Parameters<typeof start>) => (await start(...line)).ended();
const clean = () => ({});

test.each([1200, 9600, 33_600, 115_200])(
  'a clean line of %i bit/s is good, and is measured in good time',
  async (speed) => {
    const { lineTest, explanation, startedAt, endedAt, code } = await run(clean, speed);
    expect(lineTest).toMatchObject({ verdict: 'good', complete: true, echoesLost: 0, findings: [] });
    expect(lineTest!.bytesPerSecond).toBeGreaterThan(0.075 * speed);
    expect(lineTest!.bytesPerSecond).toBeLessThan(0.1 * speed);
    // An echo of 8 bytes is 24 on the line, each way.
    expect(lineTest!.delayMs!.median).toBeGreaterThan(440_000 / speed);
    expect(lineTest!.delayMs!.median).toBeLessThan(560_000 / speed + 50);
    expect(endedAt - startedAt).toBeLessThan(speed < 9600 ? 45_000 : 20_000);
    expect({ code, explanation }).toEqual({ code: 631, explanation: null });
  },
);

test('a line far slower than stated loses nothing, and is said to be slow', async () => {
  const { lineTest } = await run(clean, 2400, 115_200);
  expect(lineTest).toMatchObject({ verdict: 'fair', echoesLost: 0, efficiency: 0.02 });
});

test('a peer with a small MRU is measured too', async () => {
  const { lineTest } = await run(clean, 33_600, 33_600, 128);
  expect(lineTest!.efficiency).toBeGreaterThan(0.8);
});

test.each([
  ['noise', () => ({ down: bitErrors(5e-5) })],
  ['xon-xoff', () => ({ up: swallowFlowBytes })],
  ['flow-control', (clock: SimulatedClock) => ({ up: smallBuffer(clock, 600, 1900) })],
])('%s is found', async (fault, path) => {
  const { lineTest, explanation } = await run(path);
  expect(lineTest).toMatchObject({ verdict: 'poor', fault, complete: true });
  expect(explanation?.cause).toBe(fault);
});

test('a peer that answers no echo is given up quickly', async () => {
  const isEchoReply = (bytes: Buffer) => bytes.includes('\xc0\x21\x0a', 0, 'latin1');
  const { lineTest } = await run(() => ({ down: (bytes) => (isEchoReply(bytes) ? Buffer.alloc(0) : bytes) }));
  expect(lineTest).toMatchObject({ verdict: 'poor', fault: null, echoesSent: 4, delayMs: null, bytesPerSecond: null });
});

test.each(['hang-up', 'lost carrier'])('a %s stops it, and what was under way is not called lost', async (how) => {
  const call = await start(clean);
  await call.connection.reach('networking');
  await call.clock.advance(4000);
  if (how === 'hang-up') await call.connection.hangUp();
  else call.modem.dropCarrier();
  const { lineTest } = await call.ended();
  expect(lineTest).toMatchObject({ complete: false, echoesLost: 0, summary: expect.stringContaining('cut short') });
  await call.close();
  await call.clock.advance(100);
  expect(call.clock.pendingTimers).toBe(0);
});
