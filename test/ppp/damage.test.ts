import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeOptions, decodePacket, encodeOptions, encodePacket } from '../../main/ppp/control/packet.ts';
import { decodeFrame } from '../../main/ppp/frame.ts';
import { BundleDirectory } from '../../main/ppp/multilink/bundle-directory.ts';
import { AUTH_METHODS } from '../../shared/entry.ts';
import {
  ANSWERER,
  CALLER,
  CCP,
  CHAP,
  connect,
  EAP,
  hex,
  IPCP,
  ipPacket,
  IPV6CP,
  LCP,
  PAP,
  Scripted,
} from './harness.ts';

const SEEDED = { seed: 1661, numRuns: 200 };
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

function run(method, password, script, options = {}) {
  const { clock, caller, answerer } = connect(
    { ...options, login: { ...CALLER.login, password, methods: [method] } },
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

test('no damage makes a caller that requires encryption send a packet in clear', async () => {
  let survivors = 0;
  await fc.assert(
    fc.property(mishaps, (script) => {
      const { caller, answerer } = run('mschap-v2', 'secret', script, { encryption: 'required' });
      expect(caller.wire.sent.filter(({ frame }) => frame.includes(ipPacket().subarray(8, 20)))).toEqual([]);
      if (answerer.packets.length > 0) survivors++;
    }),
    SEEDED,
  );
  expect(survivors).toBeGreaterThan(SEEDED.numRuns / 10);
});

// Well-formed packets with the identifier that is awaited, so that odd contents get past the first checks.
const oddOption = fc
  .tuple(
    fc.constantFrom(0, 1, 2, 3, 5, 7, 17, 18, 19, 26, 129, 130),
    fc.oneof(
      bytes(9),
      fc.constantFrom('0000', '05dc', '7800', '0800', '00000000', '01000040', '002dff01', 'c22381').map(hex),
    ),
  )
  .map(([type, value]) => Buffer.of(type, value.length + 2, ...value).toString('hex'));
const oddPacket = fc.record({
  protocol: fc.constantFrom(LCP, IPCP, IPCP, IPV6CP, CCP, CCP, PAP, CHAP, EAP, '003d', '00fd', '002d', '002f', '0057'),
  code: fc.oneof(fc.nat(4), fc.nat(16)),
  options: fc.array(oddOption, { maxLength: 3 }),
  acks: fc.boolean(),
});

test('a peer that sends odd packets breaks neither role, and logs in to neither', async () => {
  const roles = fc.constantFrom(CALLER, ANSWERER, { ipv4: ANSWERER.ipv4 });
  await fc.assert(
    fc.property(roles, fc.boolean(), fc.array(oddPacket, { maxLength: 40, size: 'max' }), (role, opens, packets) => {
      const peer = new Scripted({ ...role, multilink: new BundleDirectory() });
      if (opens) peer.opens(LCP, '1104 05dc');
      for (const { protocol, code, options, acks } of packets) {
        peer.says(protocol, code, peer.last(protocol, 1)?.id ?? 1, options.join(''));
        if (acks && peer.last(protocol, 1)) peer.answers(protocol);
        peer.session.sendPacket(ipPacket(1400));
      }
      peer.ending();
      if (role.demand) expect(peer.events).not.toContain('networking');
    }),
    { ...SEEDED, numRuns: 500 },
  );
});
