import { expect, onTestFinished, test } from 'vitest';
import { eventually } from '../support/command.ts';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { payload } from '../support/payload.ts';
import { openPty } from '../support/pty.ts';
import { describeWith, program } from '../support/requirements.ts';

const OFFHOOK = '198.18.0.1';
const GUEST = '198.18.0.2';

describeWith([...GUEST_NEEDS, program('slattach', 'net-tools')], 'with the Linux guest as the other end', () => {
  const guest = useGuest();

  /** A null-modem cable from a pty to one of the guest's ports. */
  async function cable(line: 0 | 1) {
    const pty = await openPty();
    const toPty = (bytes: Buffer) => void pty.stream.write(bytes);
    guest.lines[line].on('data', toPty);
    pty.stream.on('data', (bytes) => guest.lines[line].write(bytes));
    onTestFinished(async () => {
      guest.lines[line].off('data', toPty);
      await pty.close();
    });
    return pty.path;
  }

  test('pppd calls in: refused with a wrong password, then served, on two lines at once', async () => {
    const options = { connect: 'CONNECT 2000000', ringMs: 300 };
    const [host, first, second] = await Promise.all([testHost(), testModem(options), testModem(options)]);
    const ports = `--port ${first.port} --port ${second.port}`;
    const addresses = `--local-address ${OFFHOOK} --remote-address ${GUEST} --dns 198.18.0.53`;
    const server = host.start(`answer ${ports} --user alice --rings 2 --net system ${addresses}`, 'open sesame');
    const events = (name: string) => server.jsonLines().filter(({ event }) => event === name);
    await server.event('listening');

    async function callIn(line: 0 | 1, password: string) {
      const pppd = await guest.pppd('silent noipdefault usepeerdns user alice', { secrets: { alice: password }, line });
      [first, second][line]!.ring({ number: `555014${line}`, name: 'EXAMPLE CO' }, guest.lines[line]);
      return pppd;
    }

    const refused = await callIn(0, 'open barley');
    expect(await server.event('failed')).toMatchObject({ code: 691 });
    expect(events('ring')).toContainEqual(expect.objectContaining({ number: '5550140', name: 'EXAMPLE CO' }));
    expect(refused.log()).not.toContain('IPCP ConfAck');
    expect(await host.interfaces()).toEqual([]);
    await refused.stop('KILL');

    const admitted = await callIn(0, 'open sesame');
    expect(await server.event('connected')).toMatchObject({ localAddress: OFFHOOK, remoteAddress: GUEST });
    await admitted.shows('DNS address 198.18.0.53');
    const file = guest.serve(100_000);
    expect(await host.download(`http://${GUEST}${file.path}`)).toBe(file.sha256);

    const another = await callIn(1, 'open sesame');
    await another.shows('local  IP address 198.18.0.3');
    await admitted.stop();
    expect(await server.event('disconnected')).toMatchObject({ code: 719 });
    await eventually(() => expect(events('connected')).toHaveLength(2));
    await host.ping('198.18.0.3');

    server.child.kill('SIGINT');
    expect((await server.ended).status).toBe(0);
    expect([first.offHook, second.offHook, await host.interfaces()]).toEqual([false, false, []]);
    const logged = await host.offhook.json('calls', 'list');
    expect(logged).toMatchObject([631, 719, 691].map((code) => ({ direction: 'incoming', code })));
  });

  test.for([
    ['dial', `silent require-chap ${GUEST}:${OFFHOOK}`, ''],
    ['answer', 'noipdefault user alice', ` --local-address ${OFFHOOK} --remote-address ${GUEST}`],
  ])('%s over a direct cable', async ([command, pppdOptions, addresses]) => {
    const [host, port] = await Promise.all([testHost(), cable(0)]);
    const offhook = host.start(
      `${command} --kind cable --port ${port} --baud 2000000 --user alice --net system${addresses}`,
      'pw',
    );
    if (command === 'answer') await offhook.event('listening');
    await guest.pppd(pppdOptions!, { secrets: { alice: 'pw' } });
    expect(await offhook.event('connected')).toMatchObject({ localAddress: OFFHOOK, remoteAddress: GUEST });
    const file = guest.serve(50_000);
    expect(await host.download(`http://${GUEST}${file.path}`)).toBe(file.sha256);
  });

  test.for(['slip', 'cslip'])('%s carries files to and from the kernel', async (framing) => {
    // The kernel's SLIP stalls on the guest's own serial driver, so it gets a pty.
    await guest.run(`
      # A killed pppd leaves its line discipline on the port; TIOCSETD puts the plain one back.
      perl -e 'ioctl STDIN, 0x5423, $plain = pack "i", 0' </dev/ttyS0
      socat /dev/ttyS0,raw,echo=0 PTY,link=/run/${framing},raw,echo=0 >/dev/null 2>&1 & echo $! >/run/pids
      until [ -e /run/${framing} ]; do sleep 0.1; done
      slattach -L -p ${framing} /run/${framing} >/dev/null 2>&1 & echo $! >>/run/pids
      until ip link set sl0 up mtu 1006; do sleep 0.1; done
      ip address add ${GUEST} peer ${OFFHOOK} dev sl0
      echo 0 >/proc/sys/net/ipv4/tcp_timestamps`);
    onTestFinished(
      async () => void (await guest.run('kill -9 $(cat /run/pids); while ip link show sl0; do sleep 0.1; done')),
    );
    const [host, modem] = await Promise.all([
      testHost(),
      testModem({ onDial: () => guest.lines[0], connect: 'CONNECT 115200' }),
    ]);
    const addresses = `--local-address ${OFFHOOK} --remote-address ${GUEST}`;
    const call = host.start(
      `dial --port ${modem.port} --number 1 --framing ${framing} ${addresses} --mru 1006 --net system`,
    );
    expect(await call.event('connected')).toMatchObject({ localAddress: OFFHOOK, auth: 'none' });

    const file = guest.serve(100_000);
    expect(await host.download(`http://${GUEST}${file.path}`)).toBe(file.sha256);
    const upload = payload(3000);
    expect(await host.upload(`http://${GUEST}/`, upload)).toBe(upload.sha256);

    // The kernel's own count of the compressed headers that it has read and written.
    const counters = (await guest.run('grep sl0 /proc/net/dev'))
      .trim()
      .split(/[:\s]+/)
      .map(Number);
    expect([counters[7]! > 0, counters[16]! > 0]).toEqual([framing === 'cslip', framing === 'cslip']);
  });
});
