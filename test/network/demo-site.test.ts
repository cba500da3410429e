import { expect, test } from 'vitest';
import { attachDemoSite } from '../../main/network/demo/attach-demo-site.ts';
import { LinkClient } from '../../main/network/proxy/link-client.ts';
import { DEMO_HOST } from '../../shared/demo.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';
import { FAR, line, NEAR, readAll } from './rig.ts';

function demo(speed = 56_000) {
  const clock = new SimulatedClock();
  const { up, down, nearLink, farLink } = line(clock, { speed });
  const site = attachDemoSite(farLink, { clock });
  const caller = new LinkClient(nearLink, clock);
  up.deliver = (packet) => site.receive(packet);
  down.deliver = (packet) => caller.stack.receive(packet);
  const connect = (port = 80) => clock.run(caller.connect(DEMO_HOST, port, new AbortController().signal));
  async function fetch(request: string) {
    const connection = (await connect()).end(`${request} HTTP/1.1\r\nHost: ${DEMO_HOST}\r\n\r\n`);
    const [head, ...body] = (await clock.run(readAll(connection))).toString('latin1').split('\r\n\r\n');
    return { head: head!, body: body.join('\r\n\r\n') };
  }
  return { clock, caller, connect, fetch };
}

test('answers a ping, knows one name, and has one web port', async () => {
  const { clock, caller, connect } = demo();
  expect(await clock.run(caller.ping(DEMO_HOST))).toEqual({ address: FAR, ms: expect.any(Number) });
  await expect(clock.run(caller.dns.lookup('example.test'))).rejects.toThrow('does not exist');
  await expect(connect(443)).rejects.toThrow('refused');
});

test('serves a page that tells of the call, and then holds no timer', async () => {
  const { clock, fetch } = demo();
  const { head, body } = await fetch('GET /');
  expect(head).toMatch(/^HTTP\/1.1 200 .*text\/html/s);
  for (const words of ['You are online', NEAR, '56,000 bit/s', 'Download 168 kB']) expect(body).toContain(words);
  await clock.advance(2000);
  expect(clock.pendingTimers).toBe(0);
});

test.for([
  [2400, 8000],
  [56_000, 168_000],
  [100_000_000, 4_000_000],
])('the download at %i bit/s is %i bytes', async ([speed, bytes]) => {
  expect((await demo(speed).fetch('GET /download')).body).toHaveLength(bytes!);
});

test.for([
  ['HEAD /download', 200],
  ['GET /other', 404],
  ['DELETE /', 405],
  ['nonsense', 400],
] as const)('%s is answered with %i', async ([request, status]) => {
  expect((await demo().fetch(request)).head).toContain(`HTTP/1.1 ${status} `);
});

test('drops a client that never asks', async () => {
  const { clock, connect } = demo();
  const connection = await connect();
  await clock.advance(601_000);
  expect([connection.errored, clock.pendingTimers]).toMatchObject([{ reason: 'reset' }, 0]);
});
