import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { VjCompressor } from '../../main/common/vj/compressor.ts';
import { VjDecompressor } from '../../main/common/vj/decompressor.ts';
import { tcpPacket } from '../support/tcp-packet.ts';

const toHex = (bytes) => Buffer.from(bytes).toString('hex');

function second(first, next, compressor = new VjCompressor()) {
  compressor.compress(tcpPacket(first));
  return compressor.compress(tcpPacket({ id: 2, ...next }));
}

// Worked from the layout and the number coding in section 3.2.2.
test.each([
  ['echoed typing', { data: 'a' }, { sequence: 1001, ack: 2001, flags: 0x18, data: 'b' }, '1babcd62'],
  ['data one way', { data: 'abc' }, { sequence: 1003, data: 'd' }, '0fabcd64'],
  ['data after a bare ACK', {}, { data: 'a' }, '00abcd61'],
  ['15 acknowledged', {}, { ack: 2015 }, '04abcd0f'],
  ['255 acknowledged', {}, { ack: 2255 }, '04abcdff'],
  ['a window smaller by two', {}, { window: 4094 }, '02abcd00fffe'],
  ['every delta', {}, { window: 4097, ack: 2002, sequence: 1003, id: 1 }, '2eabcd010203000000'],
  ['urgent data', {}, { flags: 0x30, urgent: 5, ack: 2001 }, '05abcd0501'],
])('%s is coded as the RFC says', (_, first, next, expected) => {
  const { type, bytes } = second(first, next);
  expect([type, toHex(bytes)]).toEqual(['compressed', expected]);
});

test.each([
  ['a retransmission', { data: 'a' }, { data: 'a' }, 'uncompressed'],
  ['a duplicate ACK', {}, {}, 'uncompressed'],
  ['a step back', {}, { sequence: 999 }, 'uncompressed'],
  ['an ECN echo', {}, { ack: 2001, flags: 0x50 }, 'uncompressed'],
  ['changes that look like a short form', {}, { sequence: 1001, window: 1, flags: 0x30 }, 'uncompressed'],
  ['FIN', {}, { flags: 0x11 }, 'ip'],
])('%s is not compressed', (_, first, next, type) => {
  expect(second(first, next).type).toBe(type);
});

test('the slot is always named where the peer asks for that', () => {
  expect(toHex(second({}, { ack: 2001 }, new VjCompressor(16, false)).bytes)).toBe('4400abcd01');
});

test('after a loss, packets are dropped until one names its slot', () => {
  const [compressor, decompressor] = [new VjCompressor(), new VjDecompressor()];
  const carry = (ack) => {
    const { type, bytes } = compressor.compress(tcpPacket({ ack }));
    return decompressor.decompress(type, bytes);
  };
  carry(1);
  decompressor.toss();
  expect([carry(2), carry(3), carry(3), carry(4)]).toEqual([null, null, tcpPacket({ ack: 3 }), tcpPacket({ ack: 4 })]);
});

const often = (usual, ...rare) => fc.constantFrom(usual, usual, usual, usual, ...rare);
const anyStep = fc.record({
  port: often(1, 2, 3, 4),
  flags: often(0x10, 0x18, 0x30, 0x90, 0x12),
  size: fc.constantFrom(0, 1, 300),
  gap: often(0, -1, 7, 70_000),
  acked: often(0, 1, 300, 70_000),
  window: often(4096, 0, 65_535),
  urgent: often(0, 9),
  idStep: often(1, 0, 300),
  ttl: often(64, 63),
  options: often([], [1, 1, 1, 1], [1, 1, 1, 0]),
});

test('any traffic comes back byte for byte, with more connections than slots', async () => {
  const types = new Set();
  await fc.assert(
    fc.property(fc.array(anyStep, { maxLength: 60, size: 'max' }), (steps) => {
      const [compressor, decompressor] = [new VjCompressor(3), new VjDecompressor(3)];
      let [sequence, ack, id] = [2 ** 32 - 500, 2 ** 32 - 500, 65_530];
      for (const { size, gap, acked, idStep, ...fields } of steps) {
        [sequence, ack, id] = [sequence + gap, ack + acked, (id + idStep) & 0xffff];
        const packet = tcpPacket({ ...fields, sequence, ack, id, data: 'x'.repeat(size) });
        sequence += size;
        const { type, bytes } = compressor.compress(packet);
        types.add(type);
        expect(toHex(type === 'ip' ? bytes : decompressor.decompress(type, bytes))).toBe(toHex(packet));
      }
    }),
    { seed: 1144, numRuns: 300 },
  );
  expect(types.size).toBe(3);
});

test('damaged input gives null or a packet of its stated length, never a throw', async () => {
  const learned = new VjCompressor().compress(tcpPacket()).bytes;
  await fc.assert(
    fc.property(fc.uint8Array({ maxLength: 20 }), fc.nat(39), (noise, at) => {
      const decompressor = new VjDecompressor();
      decompressor.decompress('uncompressed', learned);
      const packet = decompressor.decompress('compressed', noise);
      if (packet) expect(packet.readUInt16BE(2)).toBe(packet.length);
      const damaged = Buffer.concat([tcpPacket().subarray(0, at), noise]);
      new VjCompressor().compress(damaged);
      decompressor.decompress('uncompressed', damaged);
    }),
    { seed: 1144, numRuns: 2000 },
  );
});
