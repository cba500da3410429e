import type { Clock } from '../common/clock.ts';
import { PppSession } from './session.ts';
import type { PppLink } from './wire.ts';

const MAX_FRAMES = 200;

let isRehearsed = false;

/**
 * Once a process, holds a whole call between two sessions in memory. The first run of each function compiles it, and that
 * is better done while the modems connect than in each round trip of the real negotiation.
 */
export function rehearse(clock: Clock): void {
  if (isRehearsed) return;
  isRehearsed = true;
  const methods = ['chap-md5'] as const;
  const caller = new PppSession({ clock, login: { user: 'a', password: 'b', methods }, ipv4: {} });
  const server = new PppSession({
    clock,
    demand: { methods, passwordOf: () => 'b' },
    ipv4: { localAddress: '192.0.2.1', assignPeerAddress: () => '192.0.2.2', offerDns: ['192.0.2.1'] },
  });

  const inFlight: [to: number, frame: Uint8Array][] = [];
  const links: PppLink[] = [caller, server].map((session, side) =>
    session.addLink({
      maxMru: 1500,
      hasRoom: true,
      backlog: 0,
      configure() {},
      send: (frame) => inFlight.push([1 - side, frame]),
    }),
  );
  caller.on('up', () => caller.sendPacket(Buffer.alloc(100, 0x45)));
  for (let at = 0; at < inFlight.length && at < MAX_FRAMES; at++) links[inFlight[at]![0]]!.receive(inFlight[at]![1]);
  for (const link of links) link.carrierLost();
}
