import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { dissect, WIRESHARK } from '../diagnostics/wireshark.ts';
import { GUEST_NEEDS, testHost, testModem, useGuest } from '../support/interop.ts';
import { describeWith } from '../support/requirements.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

const SERVER = '198.18.0.1';
const PASSWORD = 'open sesame';

describeWith([...GUEST_NEEDS, ...WIRESHARK], 'diagnosing calls to real pppd', () => {
  const guest = useGuest();

  async function start(command: string, pppdOptions: string) {
    const [host, modem] = await Promise.all([
      testHost(),
      testModem({ onDial: () => guest.lines[0], connect: 'CONNECT 2000000' }),
      guest.pppd(`silent ${pppdOptions} ${SERVER}:198.18.0.2`, { secrets: { alice: PASSWORD } }),
    ]);
    return { host, call: host.start(`${command} --port ${modem.port} --number 555-0100 --user alice`, PASSWORD) };
  }

  test('the line test gets all its echoes back, within a small MRU', async () => {
    const { call } = await start('line-test', 'require-chap mru 296');
    const result = await call.event('line-test');
    expect(result).toMatchObject({ complete: true, echoesLost: 0, fault: null });
    expect(result.echoesSent).toBeGreaterThan(20);
    expect(result.bytesPerSecond).toBeGreaterThan(0);
  });

  test('tshark reads the trace of a killed call, and the stored capture of a finished one', async () => {
    const files = ['SIGINT', 'SIGKILL'].map((signal) => ({
      signal,
      file: path.join(temporaryFolder(), 'call.pcapng'),
    }));
    for (const { signal, file } of files) {
      const { host, call } = await start(`dial --net system --trace ${file}`, 'require-pap noccp');
      await call.event('connected');
      const served = guest.serve(20_000);
      expect(await host.download(`http://${SERVER}${served.path}`)).toBe(served.sha256);
      await expect.poll(() => readFileSync(file).length, { timeout: 20_000 }).toBeGreaterThan(20_000);
      process.kill(-call.child.pid!, signal);
      await call.ended;
      if (signal === 'SIGINT') await host.offhook.start('calls', 'capture', '--output', `${file}.stored`).ended;
      const capture = readFileSync(signal === 'SIGINT' ? `${file}.stored` : file);
      const packets = await dissect(capture);
      expect(packets.filter(({ isMalformed }) => isMalformed)).toEqual([]);
      expect(packets.flatMap(({ protocols }) => protocols)).toEqual(expect.arrayContaining(['pap', 'vjc', 'tcp']));
      expect(capture.includes(PASSWORD)).toBe(false);
      await guest.stopDaemons();
    }
  });
});
