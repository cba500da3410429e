import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeOptions, decodePacket, encodeOptions, encodePacket } from '../../main/ppp/control/packet.ts';
import { decodeFrame } from '../../main/ppp/frame.ts';
import { AUTH_METHODS } from '../../shared/entry.ts';
import { CALLER, connect, ipPacket } from './harness.ts';

const SEEDED = { seed: 1661, numRuns: 300 };
const bytes = (maxLength: number) => fc.uint8Array({ maxLength }).map((array) => Buffer.from(array));

test('whatever the decoders accept encodes to the same bytes', async () => {
  const smallBytes = fc.array(fc.nat(6), { maxLength: 12 }).map((array) => Buffer.from(array));
  await fc.assert(
    fc.property(fc.oneof(bytes(40), smallBytes), (input) => {
      const [frame, packet, options] = [decodeFrame(input), decodePacket(input), decodeOptions(input)];
      if (frame) expect(input.subarray(input.length - frame.data.length)).toEqual(frame.data);
      if (packet) expect(encodePacket(packet)).toEqual(input.subarray(0, input.readUInt16BE(2)));
      if (options) expect(encodeOptions(options)).toEqual(input);
    }),
    { ...SEEDED, numRuns: 3000 },
  );
});

const mishap = fc.record({
  kind: fc.constantFrom(
    'none',
    'none',
    'none',
    'none',
    'lose',
    'repeat',
    'replay',
    'hold',
    'cut',
    'alter',
    'recode',
    'refill',
  ),
  at: fc.nat(1000),
  noise: bytes(60),
});
const mishaps = fc.array(mishap, { minLength: 20, maxLength: 80, size: 'max' });

/** Applies one mishap to each frame in turn, until they run out. */
function damaging(script) {
  const history: Buffer[] = [];
  const held = new Map();
  return (frame: Buffer, from) => {
    const { kind, at, noise } = script[history.push(frame) - 1] ?? { kind: 'none' };
    const late = held.get(from) ?? [];
    held.set(from, kind === 'hold' ? [...late, frame] : []);
    const codeAt = frame[0] === 0xff ? 4 : 2;
    const arrives = {
      none: () => [frame],
      lose: () => [],
      hold: () => [],
      repeat: () => [frame, frame],
      replay: () => [frame, history[at % history.length]],
      cut: () => [frame.subarray(0, at % frame.length)],
      alter: () => [frame.map((byte, index) => (index === at % frame.length ? (noise[0] ?? 0) : byte))],
      recode: () => [frame.map((byte, index) => (index === codeAt ? at % 16 : byte)), frame],
      refill: () => [Buffer.concat([frame.subarray(0, codeAt + 2), Buffer.of(0, noise.length + 4), noise]), frame],
    }[kind]();
    return kind === 'hold' ? [] : [...arrives, ...late];
  };
}

function run(method, password, script) {
  const { clock, caller, answerer } = connect(
    { login: { ...CALLER.login, password, methods: [method] } },
    {},
    damaging(script),
  );
  for (let round = 0; round < 20; round++) {
    for (const end of [caller, answerer]) end.session.sendPacket(ipPacket(200, round));
    clock.advanceSync(10_000);
  }
  return { clock, caller, answerer };
}

test('on a damaging line, each end comes up or closes, and leaves nothing behind', async () => {
  let survivors = 0;
  await fc.assert(
    fc.property(fc.constantFrom(...AUTH_METHODS), mishaps, (method, script) => {
      const { clock, caller, answerer } = run(method, 'secret', script);
      for (const end of [caller, answerer]) {
        expect(['up', 'closed']).toContain(end.events.at(-1));
        expect(end.wire.sent.length).toBeLessThan(400);
      }
      if (answerer.packets.length > 0) survivors++;
      caller.session.close();
      answerer.session.close();
      clock.advanceSync(2000);
      caller.ending();
      answerer.ending();
    }),
    SEEDED,
  );
  expect(survivors).toBeGreaterThan(SEEDED.numRuns / 10);
});

test('no damage takes a wrong password to the network phase', async () => {
  await fc.assert(
    fc.property(fc.constantFrom(...AUTH_METHODS), mishaps, (method, script) => {
      const { answerer } = run(method, 'not the password', script);
      expect(answerer.events).not.toContain('networking');
      expect([answerer.packets, answerer.events.at(-1)]).toEqual([[], 'closed']);
    }),
    SEEDED,
  );
});
