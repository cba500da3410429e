import { expect, test } from 'vitest';
import { ANSWERER, CALLER, CCP, IPCP, IPV6CP, LCP, Scripted } from './harness.ts';

const PEER_ID = '010a 0000000000ab0001';

/** A peer that has made pppd's three requests. `since` lists the protocol and code of all that was sent after them. */
function asked(options = CALLER) {
  const peer = new Scripted(options).opens(LCP);
  const before = peer.wire.sent.length;
  peer.says(CCP, 1, 1, '1a047800');
  peer.says(IPCP, 1, 1, '0306 0a000001');
  peer.says(IPV6CP, 1, 1, PEER_ID);
  const since = () => peer.wire.sent.slice(before).map(({ frame }) => `${frame.toString('hex', 2, 4)}:${frame[4]}`);
  return { peer, since };
}

test('the second request for an address goes ahead of the answers to IPCP and IPv6CP', () => {
  const { peer, since } = asked();
  peer.answers(IPV6CP);
  expect(since()).toEqual(['80fd:2']);
  peer.answers(IPCP, 3, '0306 0a000002');
  expect(since()).toEqual(['80fd:2', '8021:1', '8021:2', '8057:2']);
});

test('the forecast has both addresses, so that the interface is set up once', () => {
  const { peer } = asked();
  peer.answers(IPCP, 3, '0306 0a000002');
  peer.answers(IPV6CP);
  peer.answers(IPCP);
  expect(peer.details.ipv6.remoteAddress).toBe('fe80::ab:1');
  expect(peer.expected.map(({ details }) => details)).toEqual([peer.details]);
});

test('a peer that wants its answers first has them after 100 ms, and later ones at once', () => {
  const { peer, since } = asked();
  peer.clock.advanceSync(99);
  expect(since()).toEqual(['80fd:2']);
  peer.clock.advanceSync(1);
  peer.says(IPCP, 1, 2, '0306 0a000001');
  expect(since()).toEqual(['80fd:2', '8021:2', '8057:2', '8021:2']);
});

test.each([
  ['another request', 1, '8021:2'],
  ['a Terminate-Request', 5, '8021:6'],
])('%s does not overtake the request that waits', (_, code, answer) => {
  const { peer, since } = asked();
  peer.says(IPCP, code, 2);
  expect(since()).toEqual(['80fd:2', '8021:2', '8057:2', answer]);
  expect(peer.last(IPCP).id).toBe(2);
});

test.each([
  ['a caller with a fixed address', { ...CALLER, ipv4: { localAddress: '10.0.0.2' } }],
  ['an answerer', { ipv4: { ...ANSWERER.ipv4, localAddress: '10.0.0.9', assignPeerAddress: () => '10.0.0.1' } }],
])('%s answers at once', (_, options) => {
  expect(asked(options).since()).toEqual(['80fd:2', '8021:2', '8057:2']);
});

test('a request that waits is dropped with the line', () => {
  const { peer, since } = asked();
  peer.link.carrierLost();
  expect([peer.clock.pendingTimers, since()]).toEqual([0, ['80fd:2']]);
});
