import { expect, test } from 'vitest';
import { Emitter } from '../../main/common/emitter.ts';
import { carryPackets } from '../../main/ras/carry-packets.ts';
import { LiveConnection } from '../../main/ras/live-connection.ts';
import type { PacketEvents } from '../../main/ras/packet-session.ts';
import { failure } from '../../shared/ras-errors.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';

const details = (localAddress: string) =>
  ({
    localAddress,
    remoteAddress: null,
    dns: [],
    ipv6: null,
    mtu: 1500,
    auth: 'pap',
    peerUser: null,
    encryption: null,
  }) as never;

function carry() {
  const clock = new SimulatedClock();
  const connection = new LiveConnection(clock, {
    entryId: null,
    name: '',
    number: '',
    direction: 'outgoing',
    device: '',
    user: '',
  });
  const session = Object.assign(new Emitter<PacketEvents>(), { hasRoom: false, sendPacket: () => true, close() {} });
  const steps: string[] = [];
  const carrying = carryPackets(connection, session, {
    async attach({ localAddress }) {
      steps.push(`attach ${localAddress}`);
      const close = async () => void steps.push(`close ${localAddress}`);
      return {
        interface: null,
        proxy: null,
        warnings: [localAddress],
        broken: new Promise(() => {}),
        receive() {},
        close,
      };
    },
  });
  return { clock, connection, session, steps, carrying };
}

test.each([
  ['10.0.0.2', ['attach 10.0.0.2']],
  ['10.0.0.3', ['attach 10.0.0.2', 'close 10.0.0.2', 'attach 10.0.0.3']],
])('a network made ready for 10.0.0.2 counts only once the call is up, here as %s', async (address, expected) => {
  const { clock, connection, session, steps } = carry();
  session.emit('expected', details('10.0.0.2'));
  await clock.advance(0);
  expect([steps, connection.status.connectedAt]).toEqual([['attach 10.0.0.2'], null]);
  session.emit('up', details(address));
  await clock.advance(0);
  expect(steps).toEqual(expected);
  expect(connection.status).toMatchObject({ state: 'connected', link: { localAddress: address }, warnings: [address] });
});

test('a network made ready for a call that never comes up is undone', async () => {
  const { clock, session, steps, carrying } = carry();
  session.emit('expected', details('10.0.0.2'));
  await clock.advance(0);
  session.emit('closed', failure('PPP_TIMEOUT'), 'networking');
  expect([(await carrying).code, steps]).toEqual([718, ['attach 10.0.0.2', 'close 10.0.0.2']]);
});
