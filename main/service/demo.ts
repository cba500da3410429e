import { DEMO_LOGIN, DEMO_NUMBERS } from '../../shared/demo.ts';
import { virtualSettingsSchema } from '../../shared/devices/virtual-settings.ts';
import { AUTH_METHODS } from '../../shared/entry.ts';
import type { Clock } from '../common/clock.ts';
import { answer } from '../ras/answer.ts';
import { LiveConnection } from '../ras/live-connection.ts';
import type { DeviceRegistry } from './device-registry.ts';

// From the block for documentation (RFC 5737). Callers never meet each other, so all get the same address.
const SERVER_ADDRESS = '192.0.2.1';
const CALLER_ADDRESS = '192.0.2.2';

/** Puts Offhook's own answering side behind the demo number. Resolves with the function that stops it. */
export async function startDemoServer(devices: DeviceRegistry, clock: Clock): Promise<() => Promise<void>> {
  const name = 'Demo server';
  const numbers = [DEMO_NUMBERS.working.number.replace('-', '')];
  const bound = devices.bindTemporary(
    virtualSettingsSchema.parse({ kind: 'virtual', name, numbers, channels: 1024, speed: 1_000_000_000 }),
  );
  const line = devices.tapi.openLine(bound.lineId);
  line.on('call', (call) => {
    const identity = { entryId: null, name: '', number: '', direction: 'incoming', device: name, user: '' } as const;
    void answer(new LiveConnection(clock, identity), call, {
      ppp: {
        demand: {
          methods: AUTH_METHODS,
          passwordOf: (user) => (user === DEMO_LOGIN.user ? DEMO_LOGIN.password : null),
        },
        ipv4: { localAddress: SERVER_ADDRESS, assignPeerAddress: () => CALLER_ADDRESS, offerDns: [SERVER_ADDRESS] },
      },
      attach: () => Promise.resolve(null),
    });
  });
  await line.listen();
  return () => bound.unbind();
}
