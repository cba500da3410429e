import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { eventually, startProgram } from '../support/command.ts';
import { serveName } from '../support/guest/name-server.ts';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { lossyLine } from '../support/lossy-line.ts';
import { Namespace } from '../support/namespace.ts';
import { payload, sha256 } from '../support/payload.ts';
import { describeWith } from '../support/requirements.ts';

const SERVER = '198.18.0.1';
const CLIENT = '198.18.0.2';
const NAME = 'meter.test';

describeWith(GUEST_NEEDS, 'the user-space stack against Linux behind real pppd', () => {
  const guest = useGuest();
  beforeAll(() => serveName(guest, NAME, SERVER));

  async function dial(pppdOptions = '') {
    const line = lossyLine(guest.lines[0]);
    onTestFinished(() => void line.destroy());
    const [host, modem] = await Promise.all([
      testHost(),
      testModem({ onDial: () => line, connect: 'CONNECT 2000000' }),
      guest.pppd(`silent ms-dns ${SERVER} ${SERVER}:${CLIENT} ${pppdOptions}`),
    ]);
    const call = host.start(`dial --port ${modem.port} --number 1 --net proxy --forward 8080:${NAME}:80`);
    const connected = await call.event('connected');
    expect(connected).toMatchObject({ interface: null, proxy: expect.stringMatching(/^127\.0\.0\.1:\d+$/) });
    return { host, line, call, proxy: connected.proxy as string };
  }

  test.for([0, 1, 5])('curl’s files arrive intact by every way in, with %i in 100 frames lost', async (percent) => {
    const { host, line, proxy } = await dial();
    line.loss = percent / 100;
    const ways = [
      [NAME, `-x socks5h://${proxy}`],
      [NAME, `-x http://${proxy}`],
      [NAME, `-x http://${proxy} --proxytunnel`],
      ['127.0.0.1:8080', ''],
    ];
    const transfers = ways.map(async ([site, options], index) => {
      // A file of its own, or Deflate would send most of them as references to the first.
      const file = guest.serve((percent === 5 ? 30_000 : 80_000) + index);
      const sums = [
        host.download(`http://${site}${file.path}`, options),
        host.upload(`http://${site}/`, file, options),
      ];
      expect(await Promise.all(sums), options).toEqual([file.sha256, file.sha256]);
    });
    await Promise.all(transfers);
    expect(line.lost).toBeGreaterThanOrEqual(percent * 4);
    expect(await host.interfaces()).toEqual([]);
  });

  test('suits a server with a small MRU and no SACK or timestamps', async () => {
    const setOptions = (on: number) =>
      guest.run(`for o in sack timestamps; do echo ${on} >/proc/sys/net/ipv4/tcp_$o; done`);
    await setOptions(0);
    onTestFinished(async () => void (await setOptions(1)));
    const { host, line, proxy } = await dial('mru 296 novj nodeflate');
    line.loss = 0.01;
    const file = guest.serve(100_000);
    expect(await host.download(`http://${SERVER}${file.path}`, `-x socks5://${proxy}`)).toBe(file.sha256);
    expect(await host.upload(`http://${SERVER}/`, file, `-x socks5://${proxy}`)).toBe(file.sha256);
  });

  test('answers fragmented pings, passes refusals and half closes, and frees its ports at the end', async () => {
    const { host, call, proxy } = await dial();
    await guest.run(`ping -n -c 1 -w 30 -s 5000 ${CLIENT}`);
    await expect(guest.run(`socat -u /dev/null TCP:${CLIENT}:22`)).rejects.toThrow('Connection refused');
    expect(await host.run(`curl -s -x http://${proxy} http://${NAME}:81/`)).toContain('refused the connection');

    // This server reads nothing at first, which closes its window, and answers only after our FIN.
    const slow = guest.run(`socat -t 60 TCP-LISTEN:7,rcvbuf=4096 'SYSTEM:sleep 2; sha256sum'`);
    await eventually(async () => expect(await guest.run('ss -ltn')).toContain(':7 '));
    const { bytes } = payload(400_000);
    const through = `PROXY:127.0.0.1:${NAME}:7,proxyport=${proxy.split(':')[1]}`;
    expect(await host.run(`socat -t 60 - ${through}`, bytes)).toContain(sha256(bytes));
    await slow;

    call.child.kill('SIGINT');
    expect((await call.ended).status).toBe(0);
    expect(await host.run('ss -Hltn')).toBe('');
  });

  test('shares the network with a caller, but not the machine itself', async () => {
    const [host, lan, modem] = await Promise.all([
      testHost(),
      Namespace.create(),
      testModem({ connect: 'CONNECT 2000000' }),
    ]);
    onTestFinished(() => lan.close());
    // The interface without carrier is one that the system's list of addresses leaves out.
    await host.run(`
      ip link add lan0 type veth peer name lan1 netns ${lan.pid}
      ip address add 198.19.0.1/24 dev lan0 && ip link set lan0 up
      ip tuntap add dev idle0 mode tun
      ip address add 198.19.1.1/24 dev idle0 && ip link set idle0 up
      echo '198.19.0.2 printer.test' >>/etc/hosts`);
    await lan.run('ip address add 198.19.0.2/24 dev lan1 && ip link set lan1 up');
    for (const machine of [host, lan]) {
      for (const listener of ['TCP4-LISTEN:7,fork', 'UDP4-RECVFROM:7,fork']) {
        startProgram([...machine.enter, 'socat', '-t', '60', listener, 'EXEC:cat'], process.env);
      }
      await eventually(async () => expect((await machine.run('ss -Hltun')).match(/:7 /g)).toHaveLength(2));
    }

    const addresses = `--local-address ${SERVER} --remote-address ${CLIENT}`;
    const server = host.start(`answer --port ${modem.port} --user alice --net share ${addresses}`, 'open sesame');
    await server.event('listening');
    const pppd = await guest.pppd('silent noipdefault usepeerdns user alice', { secrets: { alice: 'open sesame' } });
    modem.ring({}, guest.lines[0]);
    await pppd.shows(`primary   DNS address ${SERVER}`);
    await server.event('connected');
    await guest.run('ip route add default dev ppp0');

    const lookUp = `echo 'nameserver ${SERVER}' >/run/dns; mount --bind /run/dns /etc/resolv.conf; getent ahostsv4 printer.test`;
    expect(await guest.run(`unshare -m sh -c "${lookUp}"`)).toContain('198.19.0.2');
    const file = guest.serve(200_000);
    expect(await guest.run(`socat -t 60 - TCP:198.19.0.2:7 <www${file.path} | sha256sum`)).toContain(file.sha256);
    expect(await guest.run('echo hello | socat -t 60 - UDP:198.19.0.2:7,readbytes=6')).toBe('hello\n');
    for (const own of [SERVER, '198.19.0.1', '198.19.1.1']) {
      for (const protocol of ['TCP', 'UDP']) {
        await expect(guest.run(`echo hello | socat -t 20 - ${protocol}:${own}:7`)).rejects.toThrow(
          'Connection refused',
        );
      }
    }
  });
});
