import { expect, test } from 'vitest';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { payload } from '../support/payload.ts';
import { describeWith } from '../support/requirements.ts';

const SERVER = '198.18.0.1';
const CLIENT = '198.18.0.2';

describeWith(GUEST_NEEDS, 'dialling real pppd through a modem', () => {
  const guest = useGuest();

  async function dial(pppdOptions: string, { password = 'open sesame', more = '' } = {}) {
    const [host, modem, pppd] = await Promise.all([
      testHost(),
      testModem({ onDial: () => guest.lines[0], connect: 'CONNECT 2000000' }),
      guest.pppd(`silent ms-dns 198.18.0.53 ${pppdOptions}`, { secrets: { alice: 'open sesame' } }),
    ]);
    const call = host.start(`dial --port ${modem.port} --number 555-0100 --user alice --net system${more}`, password);
    return { host, modem, pppd, call };
  }

  test('loses no reply when IPv6 comes up before compression, as on a slow line', async () => {
    const [host, modem] = await Promise.all([
      testHost(),
      testModem({ onDial: () => guest.lines[0], bitsPerSecond: 33_600 }),
      guest.pppd(`silent noauth ${SERVER}:${CLIENT}`),
    ]);
    await host.start(`dial --port ${modem.port} --number 555-0100 --net system`).event('connected');
    expect(await host.run(`ping -n -c 1 -W 20 ${SERVER}`)).toContain(' 0% packet loss');
  });

  test.for([
    ['pap', 'require-pap'],
    ['chap-md5', 'require-chap'],
  ])('logs in with %s, carries files both ways, and hangs up on Ctrl-C', async ([auth, option]) => {
    const { host, modem, pppd, call } = await dial(`${option} ${SERVER}:${CLIENT}`);
    expect(await call.event('connected')).toMatchObject({
      localAddress: CLIENT,
      remoteAddress: SERVER,
      dns: ['198.18.0.53'],
      speed: 2_000_000,
      auth,
      encryption: null,
      interface: 'offhook0',
      proxy: null,
    });
    expect(modem.dialed).toEqual(['5550100']);
    expect(await host.run('ip route')).not.toContain('default');

    await host.ping(SERVER, '-s 1472 -M do');
    const file = guest.serve(200_000);
    expect(await host.download(`http://${SERVER}${file.path}`)).toBe(file.sha256);
    const upload = payload(50_000);
    expect(await host.upload(`http://${SERVER}/`, upload)).toBe(upload.sha256);

    // A terminal sends Ctrl-C to the whole process group.
    process.kill(-call.child.pid!, 'SIGINT');
    expect((await call.ended).status).toBe(0);
    expect(call.jsonLines().at(-1)).toMatchObject({ event: 'disconnected', code: 631 });
    await pppd.shows('LCP terminated by peer');
    expect(modem.offHook).toBe(false);
    expect(await host.interfaces()).toEqual([]);

    const [logged] = await host.offhook.json('calls', 'list');
    expect(logged).toMatchObject({ direction: 'outgoing', code: 631 });
    expect(logged.bytesSent).toBeGreaterThan(50_000);
    expect(logged.bytesReceived).toBeGreaterThan(200_000);
  });

  test.for(['require-pap', 'require-chap'])('a wrong password under %s is error 691', async (option) => {
    const { host, modem, call } = await dial(`${option} ${SERVER}:${CLIENT}`, { password: 'open barley' });
    const { status, stdout, stderr } = await call.ended;
    expect(status).toBe(1);
    expect(call.jsonLines().at(-1)).toMatchObject({ event: 'failed', code: 691, hint: expect.stringMatching(/\w/) });
    expect(stdout + stderr).not.toContain('barley');
    expect(modem.offHook).toBe(false);
    expect(await host.interfaces()).toEqual([]);
    expect(await host.offhook.json('calls', 'list')).toMatchObject([{ code: 691 }]);
  });

  test('takes the server’s MRU and the default route, and gives both up when the server closes', async () => {
    const { host, modem, pppd, call } = await dial(`mru 576 ${SERVER}:${CLIENT}`, { more: ' --default-route' });
    expect(await call.event('connected')).toMatchObject({ auth: 'none' });
    expect(await host.interfaces()).toMatchObject([{ ifname: 'offhook0', mtu: 576 }]);
    await guest.run('ip address add 198.19.0.1/32 dev lo');
    await host.ping('198.19.0.1', '-s 2000');

    await pppd.stop();
    expect((await call.ended).status).toBe(1);
    expect(call.jsonLines().at(-1)).toMatchObject({ event: 'disconnected', code: 719 });
    expect(modem.offHook).toBe(false);
    expect(await host.run('ip route')).toBe('');
  });
});
