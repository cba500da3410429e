import { describe, expect, onTestFinished, test } from 'vitest';
import { PROTOCOL } from '../../main/ppp/frame.ts';
import { eventually } from '../support/command.ts';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { payload } from '../support/payload.ts';
import { describeWith } from '../support/requirements.ts';
import { TappedLine, type Sender } from '../support/tapped-line.ts';

const [PPPD, OFFHOOK] = ['198.18.0.1', '198.18.0.2'];
const SENDERS: Sender[] = ['offhook', 'pppd'];
const IN_CLEAR = [PROTOCOL.IPV4, PROTOCOL.IPV6, PROTOCOL.VJ_COMPRESSED, PROTOCOL.VJ_UNCOMPRESSED];
const PPPD_DEMANDS = {
  mschap: 'require-mschap',
  'mschap-v2': 'require-mschap-v2',
  'eap-md5': 'require-eap',
  'chap-md5': 'require-chap',
  pap: 'require-pap',
};

describeWith(GUEST_NEEDS, 'PPP against real pppd', () => {
  const guest = useGuest();

  /** `auth` is what the answering end demands. `pppd` and `flags` are more options for each end. */
  async function start(
    role,
    { auth = 'chap-md5', pppd = '', flags = '', user = 'alice', password = 'sesame', secret = password, links = 1 },
  ) {
    const lines = guest.lines.slice(0, links).map((line) => new TappedLine(line));
    onTestFinished(() => lines.forEach((line) => line.destroy()));
    const host = await testHost();
    const modems = await Promise.all(
      lines.map((line) => testModem({ onDial: () => line, connect: 'CONNECT 2000000' })),
    );
    const words = (more: string) =>
      `${role} ${modems.map(({ port }) => `--port ${port}`).join(' ')} --net system ${more} ${flags}`.trim();
    const startPppd = (options: string, line) =>
      guest.pppd(`${options} ${pppd}`, { secrets: { [user]: secret }, line });
    const daemons = [];
    let call;
    if (role === 'dial') {
      for (const line of lines.keys())
        daemons.push(await startPppd(`silent ${PPPD_DEMANDS[auth]} ${PPPD}:${OFFHOOK}`, line));
      // pppd takes each byte of a password for a character, so as a server it needs Latin-1.
      await guest.run('cd /etc/ppp; iconv -f utf8 -t latin1 -o chap-secrets chap-secrets');
      call = host.start(words(`--number 1 --user ${user}`), password);
    } else {
      const addresses = `--local-address ${OFFHOOK} --remote-address ${PPPD}`;
      call = host.start(words(`--user ${user.replace(/.*\\/, '')} --rings 1 --auth ${auth} ${addresses}`), password);
      await call.event('listening');
      for (const [index, modem] of modems.entries()) {
        daemons.push(await startPppd(`silent noipdefault user '${user}'`, index));
        modem.ring({}, lines[index]);
      }
    }
    return { host, call, modems, lines, line: lines[0], daemons, pppd: daemons[0] };
  }

  async function connect(role, options) {
    const started = await start(role, options);
    const connected = await started.call.event('connected');
    await started.pppd.shows('remote IP address');
    return { ...started, connected };
  }

  async function exchangeFiles(host, file = payload(40_000), address = PPPD) {
    expect(await host.download(`http://${address}${guest.serve(file).path}`)).toBe(file.sha256);
    expect(await host.upload(`http://${address}/`, file)).toBe(file.sha256);
  }

  describe.each(['dial', 'answer'])('offhook %s', (role) => {
    test.for(['mschap', 'mschap-v2'])('%s and MPPE: no packet is in clear', async (auth) => {
      const flags = auth === 'mschap' ? '--encryption required' : '';
      const { host, line, connected } = await connect(role, { auth, pppd: 'require-mppe-128', flags });
      expect(connected).toMatchObject({ auth, encryption: 'mppe-128' });
      let count = 0;
      line.loses = ({ data }) => data.length > 1000 && ++count % 25 === 0;
      const file = payload(40_000, 'text');
      await exchangeFiles(host, file);
      expect(line.frames.filter(({ protocol }) => IN_CLEAR.includes(protocol))).toEqual([]);
      expect(line.frames.some(({ data }) => data.includes(file.bytes.subarray(2000, 2016)))).toBe(false);
      // Nothing waited for a restart timer.
      expect(line.of('pppd', PROTOCOL.IPCP, 1).length).toBeLessThanOrEqual(3);
    });

    test('requiring encryption of a peer without it is 742', async () => {
      const { call, line } = await start(role, { auth: 'mschap-v2', flags: '--encryption required' });
      expect(await call.event('failed')).toMatchObject({ code: 742 });
      expect(line.frames.filter(({ from, protocol }) => from === 'offhook' && IN_CLEAR.includes(protocol))).toEqual([]);
    });

    test.for(['mschap-v2', 'eap-md5'])('a wrong password under %s is 691', async (auth) => {
      const { call } = await start(role, { auth, secret: 'barley' });
      expect(await call.event('failed')).toMatchObject({ code: 691 });
    });

    test('a domain and a password beyond ASCII, then Deflate through the loss of frames', async () => {
      const { host, line, connected } = await connect(role, {
        auth: 'mschap-v2',
        user: 'SALES\\alice',
        password: 'sésame',

        flags: role === 'answer' ? '--strip-domain' : '',
      });
      expect(connected).toMatchObject({ auth: 'mschap-v2', encryption: null });
      await exchangeFiles(host);
      await exchangeFiles(host, payload(60_000, 'text'));
      // Only the reset that Offhook asks for when CCP is the last to open.
      expect(line.of('pppd', PROTOCOL.CCP, 14)).toEqual([]);
      expect(line.of('offhook', PROTOCOL.CCP, 14).length).toBeLessThanOrEqual(1);
      line.frames.length = 0;

      const counts = { offhook: 0, pppd: 0 };
      line.loses = ({ from, protocol, data }) =>
        protocol === PROTOCOL.COMPRESSED && data.length > 500 && ++counts[from] === 5;
      await exchangeFiles(host, payload(61_000, 'text'));
      for (const from of SENDERS) {
        expect(counts[from]).toBeGreaterThan(30);
        expect(line.of(from, PROTOCOL.CCP, 14)).not.toEqual([]);
        expect(line.of(from, PROTOCOL.CCP, 15)).not.toEqual([]);
      }
    });

    test('EAP-MD5, a small MRU, an XON/XOFF map and VJ', async () => {
      const { host, line, connected } = await connect(role, {
        auth: 'eap-md5',
        pppd: 'noccp mru 296 asyncmap a0000',
        flags: '--mru 576 --accm 0x10001',
      });
      expect(connected.auth).toBe('eap-md5');
      // A timestamp changes in every segment, which defeats VJ.
      await host.run('echo 0 >/proc/sys/net/ipv4/tcp_timestamps');
      await host.ping(PPPD, '-s 1000');
      await exchangeFiles(host);
      for (const [from, mru, escaped] of [
        ['offhook', 296, [0x11, 0x13]],
        ['pppd', 576, [0x00, 0x10]],
      ]) {
        const frames = line.frames.filter((frame) => frame.from === from);
        expect(line.of(from, PROTOCOL.VJ_COMPRESSED).length).toBeGreaterThan(50);
        expect(line.of(from, PROTOCOL.VJ_COMPRESSED)[0].raw[0]).toBe(PROTOCOL.VJ_COMPRESSED);
        expect(Math.max(...frames.map(({ data }) => data.length))).toBeLessThanOrEqual(mru);
        expect([...escaped, 0x01].map((byte) => frames.some(({ raw }) => raw.includes(byte)))).toEqual([
          false,
          false,
          true,
        ]);
      }
    });

    test('a large MRU, full headers and IPv6', async () => {
      const { host, line, pppd } = await connect(role, {
        auth: 'pap',
        pppd: 'noccp novj noaccomp nopcomp mru 4000 mtu 4000',
        flags: '--mru 4000',
      });
      const [, address] = /local +LL address (\S+)/.exec(await pppd.shows('remote LL address'))!;
      await exchangeFiles(host, payload(40_000), `[${address}%25offhook0]`);
      for (const from of SENDERS) {
        const largest = line.of(from, PROTOCOL.IPV6).find(({ data }) => data.length === 4000);
        expect(largest?.raw.toString('hex', 0, 4)).toBe('ff030057');
      }
    });

    test('LCP is renegotiated in mid-call, and then the peer dies', async () => {
      const { host, call, line, pppd } = await connect(role, { auth: 'mschap-v2', flags: '--echo 1' });
      const before = await host.interfaces();
      // A stray Terminate-Ack makes an open peer negotiate again.
      line.tellPppd('ff03c02106630004');
      await pppd.shows(/remote IP address[^]*remote IP address/);
      await exchangeFiles(host);
      expect([...line.of('offhook', PROTOCOL.CHAP, 2), ...line.of('pppd', PROTOCOL.CHAP, 2)]).toHaveLength(2);
      expect(await host.interfaces()).toEqual(before);
      line.loses = () => true;
      expect(await call.event('disconnected')).toMatchObject({ code: 650 });
    });

    test('multilink shares a file between two modems, and outlives one', async () => {
      const { host, modems, lines, daemons } = await connect(role, {
        pppd: 'multilink endpoint local:01.02.03',
        links: 2,
      });
      await eventually(() => expect(daemons.map((pppd) => pppd.log()).join()).toContain('Link attached'));
      await exchangeFiles(host, payload(100_000));
      for (const line of lines)
        for (const from of SENDERS) expect(line.of(from, PROTOCOL.MULTILINK).length).toBeGreaterThan(20);

      const attached = daemons.findIndex((pppd) => pppd.log().includes('Link attached'));
      modems[attached].dropCarrier();
      await daemons[attached].stop('KILL');
      await exchangeFiles(host);
    });
  });

  test.for(['chap-md5', 'mschap-v2', 'eap-md5'])('challenges pppd again with %s', async (auth) => {
    const { host, line } = await connect('answer', { auth, flags: '--rechallenge 1' });
    const protocol = auth === 'eap-md5' ? PROTOCOL.EAP : PROTOCOL.CHAP;
    await eventually(() => expect(line.of('offhook', protocol, 3).length).toBeGreaterThan(1));
    await exchangeFiles(host);
  });

  test.for(['chap-md5', 'mschap-v2'])('answers pppd’s repeated %s challenges without restarting IPCP', async (auth) => {
    const { host, line } = await connect('dial', { auth, pppd: 'chap-interval 1' });
    const requests = line.of('offhook', PROTOCOL.IPCP, 1).length;
    await eventually(() => expect(line.of('pppd', PROTOCOL.CHAP, 3).length).toBeGreaterThan(1));
    await exchangeFiles(host);
    expect(line.of('offhook', PROTOCOL.IPCP, 1)).toHaveLength(requests);
  });
});
