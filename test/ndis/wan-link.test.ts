import { expect, test } from 'vitest';
import { NDIS_STATUS } from '../../main/ndis/contract/status.ts';
import { connectedPair, virtualNetwork } from '../support/virtual-network.ts';

const frameOf = (size: number, fill = 0x41) => Buffer.alloc(size, fill);

function framesFrom(link) {
  const frames: Buffer[] = [];
  link.on('frame', (frame) => frames.push(frame));
  return frames;
}

test('frames cross in order in both directions, and are traced', async () => {
  const { clock, near, far, notes } = await connectedPair();
  const sent = [frameOf(10, 0x7e), frameOf(1500, 0), frameOf(2, 0x7d)];
  const [atNear, atFar] = [framesFrom(near), framesFrom(far)];
  for (const frame of sent) near.send(frame);
  far.send(sent[1]);
  await clock.run(Promise.all([near.drained(), far.drained()]));
  expect([atFar, atNear]).toEqual([sent, [sent[1]]]);
  const traced = (direction) => notes.filter((note) => note.direction === direction).map((note) => note.bytes);
  expect([traced('sent'), traced('received')]).toEqual([sent, [sent[1]]]);
});

test.each([2400, 33_600, 115_200, 10_000_000])('sending on `room` never lets a %i bit/s line idle', async (speed) => {
  const { clock, near, far } = await connectedPair({ speed });
  framesFrom(far);
  const fill = () => {
    while (near.hasRoom) near.send(frameOf(1500));
  };
  near.on('room', fill);
  fill();
  const seconds = (200 * 15_000) / speed;
  clock.advanceSync(seconds * 1000);
  expect(far.counters.bytesRcvd / ((seconds * speed) / 10)).toBeCloseTo(1, 1.7);
});

test('at modem speed one frame fills the window', async () => {
  const { near } = await connectedPair({ speed: 33_600 });
  expect(near.hasRoom).toBe(true);
  near.send(frameOf(1500));
  expect(near.hasRoom).toBe(false);
});

test('frames that arrive before the link is opened, or before anyone listens, are kept', async () => {
  const { clock, addLine, addListener } = virtualNetwork();
  const callee = await addListener('100');
  callee.line.on('call', (call) => call.answer());
  const outgoing = addLine().line.makeCall('100', null, () => {});
  await clock.run(outgoing.connected());
  const far = callee.offered[0].openLink();
  far.send(frameOf(5, 1));
  await clock.advance(100);
  const near = outgoing.openLink();
  far.send(frameOf(5, 2));
  await clock.advance(100);
  const frames = framesFrom(near);
  expect(frames).toEqual([]);
  await clock.advance(0);
  expect(frames).toEqual([frameOf(5, 1), frameOf(5, 2)]);
});

test('the ACCM changes what goes on the line, and it and the counters outlive the link', async () => {
  const { clock, near, far, outgoing } = await connectedPair();
  const frames = framesFrom(far);
  near.send(frameOf(100, 1));
  await clock.run(near.drained());
  expect(near.counters.bytesSent).toBeGreaterThanOrEqual(204);
  const before = near.counters.bytesSent;
  near.setLinkInfo({ sendAccm: 0 });
  far.setLinkInfo({ recvAccm: 0 });
  near.send(frameOf(100, 1));
  await clock.run(near.drained());
  await outgoing.close();
  expect(frames).toHaveLength(2);
  expect(near.counters).toMatchObject({ framesSent: 2, bytesSent: before + 104 });
  expect([near.getLinkInfo().sendAccm, near.send(frameOf(10))]).toEqual([0, false]);
});

test('a refused change of link info changes nothing', async () => {
  const { near } = await connectedPair();
  const before = near.getLinkInfo();
  expect(() => near.setLinkInfo({ sendAccm: 0, maxSendFrameSize: 1e6 })).toThrow(
    expect.objectContaining({ status: NDIS_STATUS.INVALID_DATA }),
  );
  expect(near.getLinkInfo()).toEqual(before);
});

test('an oversize frame is not sent and does not block the next', async () => {
  const { clock, near, far, notes } = await connectedPair();
  const frames = framesFrom(far);
  near.setLinkInfo({ maxSendFrameSize: 128 });
  for (const size of [10, 500, 20]) near.send(frameOf(size));
  await clock.run(near.drained());
  expect(frames.map((frame) => frame.length)).toEqual([10, 20]);
  expect(notes).toContainEqual({ kind: 'warning', text: expect.stringContaining('INVALID_PACKET') });
});

test('the queue is bounded, and hanging up abandons it', async () => {
  const { clock, near, outgoing, incoming } = await connectedPair();
  const accepted = Array.from({ length: 1000 }, () => near.send(frameOf(1500))).filter(Boolean);
  expect(accepted).toHaveLength(257);
  await Promise.all([near.drained(), outgoing.close(), incoming.close()]);
  expect(clock.pendingTimers).toBe(0);
});
