import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { rig } from './rig.ts';

const FRAME = 1500;
const FRAME_MS = (FRAME * 10_000) / 33_600;

/** Uploads for a minute with one frame outstanding, to a far end that acknowledges each after a delay. */
async function upload(bitsPerSecond: number | undefined, ackDelayMs: number, limit = Infinity) {
  let arrived = 0;
  let written = 0;
  let backlog = 0;
  const farEnd = new PassThrough();
  const { clock, dial } = rig({ bitsPerSecond, onDial: () => farEnd });
  farEnd.write = (bytes) => {
    const whole = Math.floor(arrived / FRAME);
    arrived += bytes.length;
    if (Math.floor(arrived / FRAME) > whole) clock.after(ackDelayMs, () => farEnd.push(Buffer.alloc(8)));
    return true;
  };
  const { call } = await dial();
  const send = () => {
    backlog = Math.max(backlog, written - arrived);
    written += FRAME;
    if (written <= limit) call.write(Buffer.alloc(FRAME), send);
  };
  send();
  await clock.advance(60_000);
  return { arrived, backlog };
}

test.each([0, 50, 100, 200, 300, 400, 450])('fills a slow line and queues little: answers after %d ms', async (ms) => {
  const { arrived, backlog } = await upload(33_600, ms);
  expect(arrived / FRAME).toBeGreaterThan((0.995 * 60_000) / FRAME_MS);
  expect(backlog).toBeLessThan(0.6 * FRAME);
});

test('stops pacing an upload once answers show that the stated speed is not kept', async () => {
  expect((await upload(undefined, 2, 1_500_000)).arrived).toBe(1_500_000);
});

test('stops pacing once a download shows it', async () => {
  const { clock, modem, dial } = rig();
  const { call } = await dial();
  modem.send(Buffer.alloc(30_000));
  await clock.advance(1);
  await clock.run(new Promise<void>((done) => call.write(Buffer.alloc(30_000), done)), 1);
  expect(modem.received).toHaveLength(30_000);
});

test('waits for a serial port that flow control has stopped, and a hang-up completes the writes', async () => {
  const { clock, modem, dial, hangUp } = rig({ controlLines: true });
  const seen = await dial();
  modem.ports.current.drain = () => new Promise(() => {});
  let done = 0;
  for (let frame = 0; frame < 3; frame++) seen.call.write(Buffer.alloc(FRAME), () => done++);
  await clock.advance(10_000);
  expect([done, modem.received.length]).toEqual([0, FRAME]);
  await hangUp(seen);
  expect(done).toBe(3);
});
