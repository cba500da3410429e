import { expect, test } from 'vitest';
import { encodeHdlc } from '../../main/miniport/framing/hdlc.ts';
import { WAN_ERROR } from '../../main/ndis/contract/wan-constants.ts';
import { failure } from '../../shared/ras-errors.ts';
import { openLink } from './rig.ts';

const frame = Buffer.from('ff03002145000014', 'hex');
const discarded = (probe) => probe.notes.map(({ reason, bytes }) => [reason, bytes.toString('latin1')]);

test('a send completes when its bytes have left', async () => {
  const { probe, call, linkHandle } = await openLink();
  expect([probe.send(linkHandle, frame), probe.log]).toEqual(['PENDING', []]);
  call.writes[0].done();
  expect(probe.log).toEqual(['sendComplete SUCCESS']);
});

test('a damaged frame is a FRAGMENT in its place in the batch, and is counted', async () => {
  const { probe, call, linkHandle } = await openLink();
  const good = encodeHdlc(frame, 0xffffffff);
  call.emit('data', Buffer.concat([good, good.with(1, 0xfe), good]));
  expect(probe.log).toEqual(['receive', 'FRAGMENT', 'receive', 'receiveComplete']);
  expect(probe.fragments).toEqual([WAN_ERROR.CRC]);
  const stats = probe.request('WAN_GET_STATS_INFO', { linkHandle });
  expect(stats).toMatchObject({ framesRcvd: 2, crcErrors: 1, bytesRcvd: 3 * good.length });
});

test('a login prompt is reported once the line falls silent, and is no line error', async () => {
  const { clock, probe, call } = await openLink();
  for (const piece of ['Welcome\r\n', 'log', 'in: ']) {
    call.emit('data', Buffer.from(piece));
    await clock.advance(500);
  }
  await clock.advance(5000);
  expect(discarded(probe)).toEqual([['outside any frame', 'Welcome\r\nlogin: ']]);
  expect([probe.fragments, clock.pendingTimers]).toEqual([[], 0]);
});

test('a flood with no flag is reported in bounded pieces', async () => {
  const { probe, call } = await openLink();
  for (let count = 0; count < 1000; count++) call.emit('data', Buffer.alloc(1000, 0x41));
  expect(probe.notes.length).toBeGreaterThan(0);
  expect(Math.max(...probe.notes.map(({ bytes }) => bytes.length))).toBe(2048);
});

test('once frames flow, a long pause inside one does not lose it', async () => {
  const { clock, probe, call } = await openLink();
  const onLine = encodeHdlc(frame, 0);
  call.emit('data', Buffer.concat([onLine, onLine.subarray(0, 5)]));
  await clock.advance(20_000);
  call.emit('data', onLine.subarray(5));
  expect(probe.frames).toEqual([frame, frame]);
});

test('what is left over at the end is reported, and no timer stays', async () => {
  const { clock, probe, call } = await openLink();
  call.emit('data', Buffer.from('~NO CARRIER'));
  call.emit('ended', failure('REMOTE_DISCONNECTION'));
  expect(discarded(probe)).toEqual([['left over when the link ended', 'NO CARRIER']]);
  expect(clock.pendingTimers).toBe(0);
});

test('nothing is received after a DROP from inside a receive', async () => {
  const { clock, probe, call, hdCall } = await openLink();
  probe.onIndication = (word) => word === 'receive' && probe.request('DROP', { hdCall });
  call.emit('data', Buffer.concat([encodeHdlc(frame, 0), encodeHdlc(frame, 0), Buffer.from('rest')]));
  await clock.advance(0);
  expect([probe.log, clock.pendingTimers]).toEqual([['receive', 'receiveComplete', 'LINE_DOWN', 'IDLE'], 0]);
});
