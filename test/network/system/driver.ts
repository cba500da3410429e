// Runs inside a test's namespace, and does with a SystemNetwork what each message asks.
import { systemClock } from '../../../main/common/clock.ts';
import type { Attachment } from '../../../main/network/attachment.ts';
import { type SystemAccess, SystemNetwork, SystemNetworkRefused } from '../../../main/network/system/system-network.ts';
import { failureOf } from '../../../shared/ras-errors.ts';

const system = new SystemNetwork(systemClock);
const cancel = new AbortController();
const accesses: SystemAccess[] = [];
const calls = new Map<string, { attachment: Attachment; sent: string[] }>();

const actions = {
  isAvailable: () => system.isAvailable(),
  recover: () => system.recover(),
  open: async () => void accesses.push(await system.open(cancel.signal)),
  cancel: () => cancel.abort(new Error('cancelled')),
  prepare: () => accesses.at(-1)!.prepare(),
  release: () => accesses.shift()!.release(),
  async attach(link: object, options: object) {
    const sent: string[] = [];
    const attachment = await accesses.at(-1)!.attach(
      {
        localAddress: '198.18.0.2',
        remoteAddress: '198.18.0.1',
        dns: ['198.18.0.53'],
        mtu: 1500,
        speed: 33_600,
        send: (packet) => sent.push(packet.toString('hex')),
        ...link,
      },
      { defaultRoute: false, ...options },
    );
    calls.set(attachment.interface!, { attachment, sent });
    return { name: attachment.interface, warnings: attachment.warnings };
  },
  receive: (name: string, hex: string) => calls.get(name)!.attachment.receive(Buffer.from(hex, 'hex')),
  sent: (name: string) => calls.get(name)!.sent,
  broken: (name: string) => calls.get(name)!.attachment.broken,
  close: (name: string) => calls.get(name)!.attachment.close(),
};
export type Action = keyof typeof actions;

process.on('message', async ({ id, action, args }: { id: number; action: Action; args: never[] }) => {
  try {
    process.send!({ id, result: await Reflect.apply(actions[action], null, args) });
  } catch (error) {
    process.send!({ id, error: { ...failureOf(error), refused: error instanceof SystemNetworkRefused } });
  }
});
