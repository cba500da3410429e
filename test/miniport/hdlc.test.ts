import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Deframer } from '../../main/miniport/framing/deframer.ts';
import { fcs16 } from '../../main/common/fcs.ts';
import { encodeHdlc, ESCAPE_ALL_CONTROLS, hdlcDecoding } from '../../main/miniport/framing/hdlc.ts';
import { hex } from '../support/hex.ts';

const anyFrame = fc.uint8Array({ minLength: 2, maxLength: 300, size: 'max' }).map((bytes) => Buffer.from(bytes));
const anyAccm = fc.oneof(fc.constantFrom(0, 0xa0000, ESCAPE_ALL_CONTROLS), fc.integer({ min: 0, max: 0xffffffff }));

function deframe(chunks: Buffer[], { accm = ESCAPE_ALL_CONTROLS, maxSize = 1500 } = {}) {
  const results: (Buffer | string)[] = [];
  const deframer = new Deframer(hdlcDecoding(maxSize, accm), {
    frame: (frame) => results.push(frame),
    lost: ({ reason }) => results.push(reason),
  });
  for (const chunk of chunks) deframer.push(chunk);
  return results;
}

const inPieces = (bytes: Buffer, size: number) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, index) =>
    bytes.subarray(index * size, (index + 1) * size),
  );

test('the FCS has the check value published for CRC-16/X-25', () => {
  expect(fcs16(Buffer.from('123456789')) ^ 0xffff).toBe(0x906e);
});

test('the FCS equals the bit-by-bit definition at every length', async () => {
  const bitByBit = (bytes) =>
    bytes.reduce((fcs, byte) => {
      for (let bit = 0; bit < 8; bit++) fcs = (fcs ^ (byte >> bit)) & 1 ? (fcs >> 1) ^ 0x8408 : fcs >> 1;
      return fcs;
    }, 0xffff);
  await fc.assert(
    fc.property(anyFrame, (frame) => fcs16(frame) === bitByBit(frame)),
    { seed: 1 },
  );
});

test('a modem’s frame with no address field and bare control characters is taken, whatever was agreed', () => {
  const onLine = hex('7E 80 21 01 03 00 04 03 2C 7E');
  const frame = hex('80 21 01 03 00 04');
  for (const accm of [0, 0xa0000, ESCAPE_ALL_CONTROLS]) expect(deframe([onLine], { accm })).toEqual([frame]);
  expect(encodeHdlc(frame, 0)).toEqual(onLine);
});

test('frames survive any ACCM and any split, even where the two ends’ maps differ', async () => {
  await fc.assert(
    fc.property(fc.array(anyFrame), anyAccm, anyAccm, fc.integer({ min: 1, max: 700 }), (frames, sent, accm, size) => {
      const stream = Buffer.concat(frames.map((frame) => encodeHdlc(frame, sent)));
      expect(deframe(inPieces(stream, size), { accm })).toEqual(frames);
    }),
    { seed: 2 },
  );
});

test('exactly the mapped controls are escaped', () => {
  const onLine = encodeHdlc(hex('21 10 11 12 13 7D 7E 91'), 0xa0000);
  expect(onLine.subarray(0, 13)).toEqual(hex('7E 21 10 7D31 12 7D33 7D5D 7D5E 91'));
});

test('LCP negotiation is fully escaped under any ACCM, but an echo is not', () => {
  expect(encodeHdlc(hex('FF03 C021 05 01 0004'), 0).some((byte) => byte < 0x20)).toBe(false);
  expect(encodeHdlc(hex('FF03 C021 09 01 0004'), 0).some((byte) => byte < 0x20)).toBe(true);
});

test.each([ESCAPE_ALL_CONTROLS, 0xa0000])('XON that the line puts in anywhere is removed (peer’s map %i)', (sent) => {
  const frame = hex('FF03 0021 11 7E 00 41');
  const onLine = encodeHdlc(frame, sent);
  for (let at = 1; at < onLine.length; at++) {
    expect(deframe([onLine.subarray(0, at), hex('11'), onLine.subarray(at)])).toEqual([frame]);
  }
});

test('a peer may escape any byte, even into a second escape', () => {
  const frame = hex('FF03 0021 5D 41');
  const onLine = encodeHdlc(frame, 0).toString('hex').replace('5d41', '7d7d7d61');
  expect(deframe([hex(onLine)])).toEqual([frame]);
});

test('flags may be shared, and the first may be missing', () => {
  const frame = hex('FF03 0021 45');
  const unopened = encodeHdlc(frame, 0).subarray(1);
  expect(deframe([unopened, unopened])).toEqual([frame, frame]);
});

test('each kind of damage is named, and the next frame is taken', () => {
  const frame = hex('FF03 0021 45');
  const good = encodeHdlc(frame, 0);
  const long = encodeHdlc(Buffer.alloc(101, 0x41), 0);
  const stream = [Buffer.from('login:'), hex('7E 4142434445 7E 4142 7D 7E 41 7E'), long, good];
  expect(deframe(stream, { maxSize: 100 })).toEqual([
    ...['outside any frame', 'bad FCS', 'frame aborted', 'frame too short', 'frame too long'],
    frame,
  ]);
});

test('an endless frame counts as one loss and is not hoarded', () => {
  const frame = hex('FF03 0021 45');
  const results = deframe([hex('7E'), ...inPieces(Buffer.alloc(100_000, 0x41), 1000), encodeHdlc(frame, 0)]);
  expect(results.filter((result) => result !== 'outside any frame')).toEqual(['frame too long', frame]);
  expect(results.length).toBeGreaterThan(20);
});

test('noise never costs the frame that follows it', async () => {
  await fc.assert(
    fc.property(fc.uint8Array({ maxLength: 5000, size: 'max' }), anyFrame, anyAccm, (noise, frame, accm) => {
      const stream = Buffer.concat([noise, encodeHdlc(frame, accm)]);
      expect(deframe(inPieces(stream, 61), { accm, maxSize: 300 }).at(-1)).toEqual(frame);
    }),
    { seed: 3 },
  );
});
