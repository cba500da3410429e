import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ACK, FIN, PSH, RST, SYN } from '../../main/network/stack/tcp/segment.ts';
import { readAll } from './rig.ts';
import { type Script, scriptedPeer } from './scripted-peer.ts';

async function established(synAck?: Script) {
  const peer = scriptedPeer();
  return { ...peer, connection: await peer.establish(synAck) };
}

/** Slow start has opened the window to eight segments of 100 bytes, and 400 to 1200 are in flight. */
async function sending(synAck?: Script) {
  const peer = await established(synAck);
  peer.connection.write(Buffer.alloc(5000));
  await peer.clock.advance(100);
  for (const ack of [100, 200, 300, 400]) peer.send({ ack });
  expect(peer.positions().at(-1)).toBe(1100);
  await peer.clock.advance(100);
  return peer;
}

describe('sending', () => {
  test('starts with four segments, and each acknowledgement releases two', async () => {
    const { connection, send, positions } = await established();
    connection.write(Buffer.alloc(5000));
    expect(positions()).toEqual([0, 100, 200, 300]);
    send({ ack: 100 });
    expect(positions()).toEqual([400, 500]);
  });

  test('NewReno: the third duplicate resends, a partial acknowledgement too, and the window ends halved', async () => {
    const { send, positions } = await sending();
    send({ ack: 400 });
    send({ ack: 400 });
    expect(positions(), 'limited transmit').toEqual([1200, 1300]);
    send({ ack: 400 });
    expect(positions()).toEqual([400]);
    send({ ack: 600 });
    expect(positions()).toEqual([600]);
    send({ ack: 1400 });
    expect(positions()).toEqual([1400, 1500, 1600, 1700]);
  });

  test('SACK: only the gaps are resent, and a lost repair is repaired without a timeout', async () => {
    const { clock, send, positions } = await sending({ sackPermitted: true });
    send({
      ack: 400,
      sack: [
        { start: 700, end: 1200 },
        { start: 500, end: 600 },
      ],
    });
    expect(positions()).toEqual([400, 600, 1200, 1300]);
    await clock.advance(100);
    send({ ack: 400, sack: [{ start: 500, end: 1400 }] });
    expect(positions()).toEqual([400, 1400, 1500, 1600]);
  });

  test('SACK: a segment that is only a little late is not resent', async () => {
    const { clock, send, positions } = await sending({ sackPermitted: true });
    send({ ack: 400, sack: [{ start: 500, end: 600 }] });
    await clock.advance(10);
    send({ ack: 600 });
    await clock.advance(500);
    expect(Math.min(...positions())).toBe(1200);
  });

  test('a lost tail is probed before the timeout, and the answer brings the other repairs', async () => {
    const { clock, connection, send, positions } = await established({
      sackPermitted: true,
      timestamp: { value: 1, echo: 0 },
    });
    connection.write(Buffer.alloc(3 * 88));
    expect(positions()).toEqual([0, 88, 176]);
    await clock.advance(500);
    expect(positions()).toEqual([176]);
    await clock.advance(100);
    send({ sack: [{ start: 176, end: 264 }] });
    expect(positions()).toEqual([0, 88]);
  });

  test('a timeout resends one segment, backs off, and gives up after five minutes', async () => {
    const { clock, connection, positions, sent } = await sending();
    const times = [];
    for (const start = clock.now(); clock.now() - start < 200_000; clock.advanceSync(1000)) {
      for (const position of positions()) times.push([position, (clock.now() - start) / 1000]);
    }
    expect(times).toEqual([1, 3, 7, 15, 31, 64, 124, 184].map((seconds) => [400, seconds]));
    await clock.advance(120_000);
    expect(sent().at(-1)).toMatchObject({ flags: RST | ACK });
    expect([connection.errored, clock.pendingTimers]).toMatchObject([{ reason: 'timeout' }, 0]);
  });

  test('lost acknowledgements do not lengthen the timeout', async () => {
    const { clock, connection, send, sent } = await established({
      sackPermitted: true,
      timestamp: { value: 1, echo: 0 },
    });
    connection.write('a');
    const echo = sent()[0]!.timestamp!.value;
    await clock.advance(8000);
    send({ ack: 1, sack: [{ start: 0, end: 1 }], timestamp: { value: 2, echo } });
    connection.write('b');
    sent();
    await clock.advance(500);
    expect(sent()).toMatchObject([{ seq: 1 }]);
  });

  test('keystrokes gather while a short segment is unacknowledged', async () => {
    const { connection, send, sent } = await established();
    for (const key of 'abc') connection.write(key);
    expect(sent()).toMatchObject([{ length: 1, flags: ACK | PSH }]);
    send({ ack: 1 });
    expect(sent()).toMatchObject([{ length: 2 }]);
  });

  test('keeps within the window, and probes a closed one until it opens', async () => {
    const { clock, connection, send, sent, positions } = await established({ window: 150 });
    connection.write(Buffer.alloc(300));
    send({ ack: 100, window: 50 });
    expect(sent()).toMatchObject([{ length: 100 }, { length: 50 }]);
    send({ ack: 150, window: 0 });
    await clock.advance(4000);
    expect(positions()).toEqual([149, 149]);
    send({ ack: 150, window: 1000 });
    expect(positions()).toEqual([150, 250]);
  });

  test('resends only the rest of a segment that was taken in part', async () => {
    const { clock, connection, send, sent } = await established();
    connection.write('abcdef');
    send({ ack: 4 });
    await clock.advance(1500);
    expect(sent().map(({ seq, data }) => `${seq} ${data}`)).toEqual(['0 abcdef', '4 ef']);
  });
});

describe('receiving', () => {
  test('acknowledges every second segment, and a lone one after a moment', async () => {
    const { clock, send, sent } = await established();
    for (const seq of [0, 100, 200]) send({ seq, data: 'x'.repeat(100) });
    expect(sent()).toMatchObject([{ ack: 200 }]);
    await clock.advance(40);
    expect(sent()).toMatchObject([{ ack: 300 }]);
  });

  test.for([
    [true, 1],
    [false, 0],
  ] as const)(
    'when a download falls silent and SACK is %s, repeats its acknowledgement %i times',
    async ([sackPermitted, times]) => {
      const { clock, send, sent } = await established({ sackPermitted });
      for (const seq of [0, 100]) send({ seq, data: 'x'.repeat(100) });
      sent();
      await clock.advance(60_000);
      expect(sent()).toMatchObject(Array(times).fill({ ack: 200 }));
    },
  );

  test('reports gaps at once, the newest run first', async () => {
    const { send, sent } = await established({ sackPermitted: true });
    for (const seq of [2, 6, 3, 0]) send({ seq, data: 'xx' });
    // prettier-ignore
    expect(sent()).toMatchObject([
      { ack: 0, sack: [[2, 4]] },
      { ack: 0, sack: [[6, 8], [2, 4]] },
      { ack: 0, sack: [[2, 5], [6, 8]] },
      { ack: 5, sack: [[6, 8]] },
    ]);
  });

  test('overlapping pieces in any order give the stream once', async () => {
    const text = Array.from({ length: 100 }, (_, index) => index).join(' ');
    const piece = fc.tuple(fc.nat(text.length), fc.integer({ min: 1, max: 60 }));
    const property = fc.asyncProperty(fc.array(piece, { maxLength: 40 }), async (pieces) => {
      const { connection, send } = await established({ sackPermitted: true });
      for (const [seq, length] of [...pieces, [0, text.length]] as const) {
        send({ seq, data: text.slice(seq, seq + length), flags: seq + length >= text.length ? ACK | FIN : ACK });
      }
      expect(String(await readAll(connection))).toBe(text);
    });
    await fc.assert(property, { seed: 1 });
  });

  test('a peer that ignores the window fills no more than the window, which reopens with reading', async () => {
    const { clock, connection, send, sent } = await established();
    for (let seq = 0; seq < 200_000; seq += 1000) send({ seq, data: 'x'.repeat(1000) });
    expect(sent().at(-1)).toMatchObject({ window: 0, ack: connection.readableLength });
    expect(connection.readableLength).toBeLessThanOrEqual(65_535 + 16_384);
    connection.resume();
    await clock.advance(0);
    expect(sent()).toMatchObject([{ window: 65_535 }]);
  });

  test('a doubtful reset, SYN or acknowledgement is only challenged, and not too often', async () => {
    const { clock, connection, send, sent } = await established();
    for (const doubtful of [{ flags: RST, seq: 5 }, { flags: SYN, seq: 5 }, { ack: 9, data: 'x' }, { seq: -1 }]) {
      send(doubtful);
      send({ flags: RST, seq: 5 });
      expect(sent()).toMatchObject([{ flags: ACK, ack: 0 }, ...(doubtful.flags === SYN ? [{}] : [])]);
      await clock.advance(500);
    }
    send({ flags: RST, seq: 100_000 });
    expect([sent(), connection.destroyed]).toEqual([[], false]);
    send({ flags: RST });
    expect([sent(), connection.errored]).toMatchObject([[], { reason: 'reset' }]);
  });

  test('no run of segments throws, or leaves a timer after the stack has closed', async () => {
    const near = fc.oneof(
      fc.integer({ min: -2, max: 8 }).map((n) => n * 100),
      fc.integer({ min: -5, max: 900 }),
    );
    const step = fc.record({
      seq: fc.oneof(fc.constant(0), near),
      ack: near,
      flags: fc.oneof({ arbitrary: fc.constant(ACK), weight: 9 }, { arbitrary: fc.nat(255), weight: 1 }),
      window: fc.constantFrom(0, 1, 150, 60_000),
      data: fc.oneof(fc.constant(''), fc.string()),
      sack: fc.array(fc.record({ start: near, end: near }), { maxLength: 3 }),
      waitMs: fc.constantFrom(0, 0, 50, 2000),
    });
    const property = fc.asyncProperty(
      fc.boolean(),
      fc.array(step, { size: 'medium' }),
      async (sackPermitted, steps) => {
        const { clock, stack, connection, send } = await established({ sackPermitted });
        connection.end(Buffer.alloc(750));
        await clock.advance(0);
        for (const { waitMs, ...segment } of steps) {
          send(segment);
          clock.advanceSync(waitMs);
        }
        stack.close();
        expect(clock.pendingTimers).toBe(0);
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});

describe('closing', () => {
  test('the end that closes first goes on reading, then waits in TIME-WAIT without a timer', async () => {
    const { clock, connection, send, sent } = await established();
    connection.end();
    await clock.advance(0);
    expect(sent()).toMatchObject([{ flags: FIN | PSH | ACK, seq: 0 }]);
    const last = { ack: 1, data: 'late', flags: ACK | FIN };
    send(last);
    expect(String(await readAll(connection))).toBe('late');
    send(last);
    expect([sent(), clock.pendingTimers]).toMatchObject([Array(2).fill({ flags: ACK, ack: 5 }), 0]);
    await clock.advance(240_000);
    send(last);
    expect(sent()).toMatchObject([{ flags: RST }]);
  });

  test('the other end goes on writing', async () => {
    const { clock, connection, send, sent } = await established();
    send({ flags: ACK | FIN });
    await readAll(connection);
    connection.end('reply');
    await clock.advance(0);
    expect(sent()).toMatchObject([{ ack: 1 }, { length: 5 }, { seq: 5, flags: FIN | PSH | ACK }]);
    send({ seq: 1, ack: 6 });
    await clock.advance(0);
    expect([connection.closed, connection.errored, clock.pendingTimers]).toEqual([true, null, 0]);
  });

  test('a reset after both FINs takes no data from the reader', async () => {
    const { clock, connection, send } = await established();
    send({ data: 'kept', flags: ACK | FIN });
    connection.end();
    await clock.advance(0);
    send({ seq: 5, flags: RST });
    expect(String(await readAll(connection))).toBe('kept');
  });

  test('a half-closed connection ends after ten silent minutes, and an open one never', async () => {
    const { clock, connection, send, sent } = await established();
    await clock.advance(86_400_000);
    expect([sent(), connection.destroyed]).toEqual([[], false]);
    connection.end();
    await clock.advance(0);
    send({ ack: 1 });
    await clock.advance(600_000);
    expect(connection.errored).toMatchObject({ reason: 'timeout' });
  });
});
