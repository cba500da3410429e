import { describe, expect, test } from 'vitest';
import { encodeHdlc } from '../../main/miniport/framing/hdlc.ts';
import { FRAMING } from '../../main/ndis/contract/wan-constants.ts';
import { tcpPacket } from '../support/tcp-packet.ts';
import { connectedPair } from '../support/virtual-network.ts';

const LCP_REQUEST = Buffer.from('ff03c02101010004', 'hex');
const typing = [0, 1, 2].map((count) => tcpPacket({ id: count, sequence: 1000 + count, data: 'x' }));

/** The far end is in pass-through unless told otherwise, so the test sees and makes the bytes on the line. */
async function linkIn(framing, farFraming = 'passThrough') {
  const pair = await connectedPair();
  const { clock, near, far } = pair;
  await Promise.all([near.setFraming(framing), far.setFraming(farFraming)]);
  const got = { frames: [], fragments: [], data: [], onLine: [], atFar: [] };
  near.on('frame', (frame) => got.frames.push(frame));
  near.on('fragment', (errors) => got.fragments.push(errors));
  near.on('data', (bytes) => got.data.push(bytes));
  far.on('data', (bytes) => got.onLine.push(bytes));
  far.on('frame', (frame) => got.atFar.push(frame));
  const sendFrom =
    (link) =>
    async (...items) => {
      for (const item of items) link.send(Buffer.from(item));
      await clock.run(link.drained());
    };
  return { ...pair, ...got, transmit: sendFrom(near), inject: sendFrom(far) };
}

const inSlip = (packet: Uint8Array) =>
  Buffer.from([
    0xc0,
    ...[...packet].flatMap((byte) => ({ 0xc0: [0xdb, 0xdc], 0xdb: [0xdb, 0xdd] })[byte] ?? byte),
    0xc0,
  ]);

describe('SLIP', () => {
  test('escapes as RFC 1055 says, and compresses nothing', async () => {
    const { transmit, onLine } = await linkIn('slip');
    const packets = [...typing, tcpPacket({ data: [0xc0, 0xdb, 0xdc] })];
    await transmit(...packets);
    expect(onLine).toEqual(packets.map(inSlip));
  });

  test('passes up packets, but neither a banner nor a frame with a bad escape', async () => {
    const { inject, frames, fragments, notes } = await linkIn('slip');
    await inject(
      'Entering SLIP mode, have a nice day\r\n',
      inSlip(typing[0]),
      [0x45, 0xdb, 0x00, 0xc0],
      inSlip(typing[1]),
    );
    expect([frames, fragments]).toEqual([typing.slice(0, 2), [2]]);
    expect(notes.filter(({ kind }) => kind === 'discarded').map(({ reason }) => reason)).toEqual([
      'not an IP packet',
      'bad SLIP escape',
    ]);
  });

  test('compressed, marks each type in the first byte and is traced as IP', async () => {
    const { transmit, onLine, notes } = await linkIn('cslip');
    await transmit(...typing);
    expect(onLine[0][1]).toBe(0x75);
    expect(onLine[2]).toEqual(Buffer.from('c08fabcd78c0', 'hex'));
    expect(notes.filter(({ framing }) => framing === 'slip').map(({ bytes }) => bytes)).toEqual(typing);
  });

  test('starts to compress once the peer has', async () => {
    const { transmit, inject, near, frames, atFar } = await linkIn('slip', 'cslip');
    await inject(...typing);
    await transmit(...typing);
    expect([frames, atFar]).toEqual([typing, typing]);
    expect(near.counters.bytesSent).toBe(near.counters.bytesRcvd);
    expect(near.counters.bytesSent).toBeLessThan(60);
  });

  test('does not rebuild packets from headers that a lost frame may have changed', async () => {
    const sender = await linkIn('cslip');
    await sender.transmit(...typing);
    const { inject, frames } = await linkIn('cslip');
    await inject(sender.onLine[0], [0x8f, 0xdb, 0x00, 0xc0], sender.onLine[2]);
    expect(frames).toEqual([typing[0]]);
  });
});

describe('pass-through', () => {
  test('carries any amount untouched and never traces it', async () => {
    const { transmit, inject, onLine, data, notes, outgoing } = await linkIn('passThrough');
    const bytes = Buffer.alloc(40_000, '~secret\xc0\0', 'latin1');
    await transmit(bytes);
    await inject(bytes);
    await outgoing.close();
    expect([Buffer.concat(onLine).equals(bytes), Buffer.concat(data).equals(bytes)]).toEqual([true, true]);
    expect(notes.filter((note) => note.bytes)).toEqual([]);
  });

  test('gives way to PPP after what was typed has gone, catching the request that came with the prompt', async () => {
    const { clock, near, inject, transmit, onLine, frames, notes, outgoing } = await linkIn('passThrough');
    await inject(
      Buffer.concat([Buffer.from('Password: secret\r\n'), encodeHdlc(LCP_REQUEST, 0), Buffer.from('secret')]),
    );
    for (const key of 'ppp\r') near.send(Buffer.from(key));
    await clock.run(near.setFraming('ppp'));
    await transmit(LCP_REQUEST);
    await outgoing.close();
    expect(Buffer.concat(onLine)).toEqual(Buffer.concat([Buffer.from('ppp\r'), encodeHdlc(LCP_REQUEST, 0)]));
    expect(frames).toEqual([LCP_REQUEST]);
    expect(notes.filter(({ kind }) => kind === 'discarded')).toEqual([]);
  });

  test('gives way to PPP in the middle of that request', async () => {
    const { near, inject, frames } = await linkIn('passThrough');
    const onLine = encodeHdlc(LCP_REQUEST, 0);
    await inject(onLine.subarray(0, 9));
    await near.setFraming('ppp');
    await inject(onLine.subarray(9));
    expect(frames).toEqual([LCP_REQUEST]);
  });
});

describe('detection', () => {
  test('reports 0 until a frame shows the framing, then follows each frame and replies in kind', async () => {
    const { near, inject, transmit, frames, onLine } = await linkIn('detect');
    const detected = () => near.getLinkInfo().recvFramingBits & (FRAMING.PPP_FRAMING | FRAMING.SLIP_FRAMING);
    await inject('Welcome \xc0 to ~ the ~ host \xc0');
    expect(detected()).toBe(0);
    await inject(inSlip(typing[0]));
    await transmit(typing[1]);
    expect(detected()).toBe(FRAMING.SLIP_FRAMING);
    near.setLinkInfo({ sendAccm: 0 });
    await inject(encodeHdlc(LCP_REQUEST, 0));
    await transmit(LCP_REQUEST);
    expect(detected()).toBe(FRAMING.PPP_FRAMING);
    expect(frames).toEqual([typing[0], LCP_REQUEST]);
    expect(onLine).toEqual([inSlip(typing[1]), encodeHdlc(LCP_REQUEST, 0)]);
  });

  test.each(['ppp', 'cslip'])('takes a stream of %s whole, though it holds the other’s delimiter', async (framing) => {
    const { inject, frames, fragments } = await linkIn('detect', framing);
    const packets = [0, 1, 2].map((id) => tcpPacket({ id, sequence: 4 * id, data: [0x7e, 0xc0, 0x7e, 0xc0] }));
    const sent = framing === 'ppp' ? [LCP_REQUEST, ...packets] : packets;
    await inject(...sent);
    expect([frames, fragments]).toEqual([sent, []]);
  });
});

test.each(['ppp', 'slip'])(
  'a received %s frame beyond the size that was set is dropped and counted',
  async (framing) => {
    const { near, inject, frames } = await linkIn(framing, framing);
    near.setLinkInfo({ maxRecvFrameSize: 296 });
    await inject(typing[0], tcpPacket({ data: 'x'.repeat(300) }), typing[1]);
    expect([frames, near.counters.bufferOverrunErrors]).toEqual([typing.slice(0, 2), 1]);
  },
);
