import { chmodSync } from 'node:fs';
import path from 'node:path';
import { afterAll, afterEach, beforeAll, onTestFinished } from 'vitest';
import { LAUNCHER, offhookCommand } from './command.ts';
import { Guest } from './guest/guest.ts';
import { Namespace, nodeInside } from './namespace.ts';
import { modemOnPty } from './pty.ts';
import { file, program, root } from './requirements.ts';
import { ScriptedModem, type ScriptedModemOptions } from './scripted-modem.ts';

export const NAMESPACE_NEEDS = [
  root,
  program('ip', 'iproute2'),
  program('nsenter', 'util-linux'),
  program('ping', 'iputils-ping'),
  program('curl'),
  program('socat'),
];

export const GUEST_NEEDS = [
  ...NAMESPACE_NEEDS,
  program('pppd', 'ppp'),
  program('insmod', 'kmod'),
  file('/usr/lib/uml/modules', 'user-mode-linux'),
];

/** One guest for the suite. Each test's pppd is stopped after it, and its log shown if the test failed. */
export function useGuest() {
  const guest = new Guest();
  beforeAll(async () => void (await guest.boot()));
  afterEach(async ({ task }) => {
    const logs = await guest.stopDaemons();
    if (task.result?.state === 'fail') for (const log of logs) console.log(`pppd logged:\n${log.slice(-8000)}`);
  });
  afterAll(() => guest.stop());
  return guest;
}

/** A namespace for this test, with the built command inside it. `as` is a prefix that changes who runs it. */
export async function testHost(env: NodeJS.ProcessEnv = {}, as: string[] = []) {
  const namespace = await Namespace.create();
  onTestFinished(() => namespace.close());
  const offhook = offhookCommand({ command: [...namespace.enter, ...as, ...nodeInside(LAUNCHER)], env });
  if (as.length > 0) chmodSync(path.dirname(offhook.home), 0o777);
  return Object.assign(namespace, {
    offhook,
    /** Starts `offhook WORDS --json`, and types the password if there is one. */
    start(words: string, password?: string) {
      const running = offhook.start(...words.split(' '), '--json', ...(password ? ['--password-stdin'] : []));
      running.child.stdin.end(password && `${password}\n`);
      return running;
    },
  });
}

/** A scripted modem on a pty, for this test. `port` is its path. */
export async function testModem(options: ScriptedModemOptions) {
  const modem = new ScriptedModem(options);
  const pty = await modemOnPty(modem);
  onTestFinished(() => pty.close());
  return Object.assign(modem, { port: pty.path });
}
