import { readFileSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { eventually, LAUNCHER, startProgram } from '../support/command.ts';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { AS_NOBODY, Namespace, nodeInside } from '../support/namespace.ts';
import { describeWith, program } from '../support/requirements.ts';

/** The guest's too, but reached only by the default route. */
const BEYOND = '198.19.0.1';

describeWith([...GUEST_NEEDS, program('sudo'), program('script', 'bsdutils')], 'system networking', () => {
  const guest = useGuest();

  async function prepare(as: string[] = []) {
    const [host, modem, pppd] = await Promise.all([
      testHost({}, as),
      testModem({ onDial: () => guest.lines[0], connect: 'CONNECT 2000000' }),
      guest.pppd('silent 198.18.0.1:198.18.0.2 ms-dns 198.18.0.53 ipv6 ::1,::2'),
      guest.run(`ip address replace ${BEYOND}/32 dev lo`),
    ]);
    await host.addLan();
    await host.run(`chmod 666 ${modem.port}; chmod 755 $(dirname ${modem.port})`);
    const dial = (port = modem.port) => `dial --port ${port} --number 5550100 --net system --default-route`;
    return { host, modem, pppd, dial, before: await host.networkState(), file: guest.serve(40_000) };
  }

  test.for([
    ['root', []],
    ['an ordinary user', AS_NOBODY],
  ] as const)('after kill -9 of a call made by %s, all is as before and the call is logged', async ([, as]) => {
    const { host, dial, before, file } = await prepare([...as]);
    await host.allowSudo();
    const call = host.start(dial());
    expect(await call.event('connected')).toMatchObject({ interface: 'offhook0', proxy: null });
    expect(await host.run(`stat -c %U /proc/${call.child.pid}`)).toBe(as.length > 0 ? 'nobody\n' : 'root\n');
    expect(await host.run('grep -m 1 ^nameserver /etc/resolv.conf')).toBe('nameserver 198.18.0.53\n');
    expect(await host.download(`http://${BEYOND}${file.path}`)).toBe(file.sha256);
    // Counters are saved every two seconds.
    await delay(4000);

    call.child.kill('SIGKILL');
    await vi.waitFor(async () => expect(await host.networkState()).toBe(before), { timeout: 2000, interval: 50 });
    const [logged, ...others] = await host.offhook.json('calls', 'list');
    expect(others).toEqual([]);
    expect(logged).toMatchObject({ number: '5550100', code: 628 });
    expect(logged.bytesReceived).toBeGreaterThan(40_000);
  });

  test('after a power cut, the next start restores DNS', async () => {
    const { host, dial, before } = await prepare();
    const call = host.start(dial());
    await call.event('connected');
    const { pid } = call.child;
    call.child.kill('SIGSTOP');
    process.kill(Number(readFileSync(`/proc/${pid}/task/${pid}/children`, 'ascii')), 'SIGKILL');
    call.child.kill('SIGKILL');
    await call.ended;
    expect(await host.run('cat /etc/resolv.conf')).toContain('198.18.0.53');

    await host.offhook.json('calls', 'list');
    expect(await host.networkState()).toBe(before);
  });

  test('a user who is refused root gets the proxy, and is told', async () => {
    const { host, dial, before, file } = await prepare(AS_NOBODY);
    const call = host.start(dial());
    const connected = await call.event('connected');
    expect(connected.interface).toBeNull();
    await call.shows('permission was not given');
    expect(await host.download(`http://${BEYOND}${file.path}`, `--socks5 ${connected.proxy}`)).toBe(file.sha256);
    expect(await host.networkState()).toBe(before);
  });

  test('in a terminal, sudo asks before dialling, and Ctrl-C works at its prompt and in the call', async () => {
    const { host, modem, pppd, dial, before } = await prepare(AS_NOBODY);
    await host.allowSudo('open sesame');
    const command = `exec ${[...AS_NOBODY, ...nodeInside(LAUNCHER)].join(' ')} ${dial()} --json`;
    async function atThePrompt() {
      const terminal = startProgram([...host.enter, 'script', '-qec', command, '/dev/null'], host.offhook.env);
      await terminal.shows('Password for nobody');
      return terminal;
    }

    const cancelled = await atThePrompt();
    cancelled.child.stdin.write('\x03');
    expect((await cancelled.ended).status, cancelled.printed.stdout).toBe(0);
    expect(modem.dialed).toEqual([]);

    const terminal = await atThePrompt();
    terminal.child.stdin.write('open sesame\n');
    await terminal.shows('"interface":"offhook0"');
    terminal.child.stdin.write('\x03');
    expect((await terminal.ended).status).toBe(0);
    await pppd.shows('LCP terminated by peer');
    expect(await host.networkState()).toBe(before);
  });

  test('carries IPv4 and IPv6 through a tcp:// modem that lies beyond the old default route', async () => {
    const { host, modem, dial, file } = await prepare();
    const router = await Namespace.create();
    onTestFinished(() => router.close());
    await host.run(`
      ip link delete lan0
      ip link add lan0 type veth peer lan0 netns ${router.pid}
      ip address add 192.0.2.10/24 dev lan0; ip link set lan0 up; ip route add default via 192.0.2.1`);
    await router.run('ip address add 192.0.2.1/24 dev lan0; ip link set lan0 up; ip address add 203.0.113.7 dev lo');
    const server = ['socat', '-d', '-d', 'TCP-LISTEN:2000,nodelay', `${modem.port},raw,echo=0`];
    await startProgram([...router.enter, ...server], host.offhook.env).shows('listening');
    const routes = await host.run('ip route');

    const call = host.start(dial('tcp://203.0.113.7:2000'));
    await call.event('connected');
    expect(await host.download(`http://${BEYOND}${file.path}`)).toBe(file.sha256);
    await eventually(async () => expect(await host.run('ip -6 address show offhook0')).toContain('fe80::2/64'));
    expect(await host.download(`http://[fe80::1%25offhook0]${file.path}`)).toBe(file.sha256);
    call.child.kill('SIGINT');
    expect((await call.ended).status).toBe(0);
    expect(await host.run('ip route')).toBe(routes);
  });
});
