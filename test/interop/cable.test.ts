import { expect, onTestFinished, test } from 'vitest';
import { GUEST_NEEDS, testHost, useGuest } from '../support/interop.ts';
import { describeWith } from '../support/requirements.ts';
import { openPty } from '../support/pty.ts';

describeWith(GUEST_NEEDS, 'a direct cable to plain pppd', () => {
  const guest = useGuest();

  async function cable() {
    const pty = await openPty();
    const [line] = guest.lines;
    const toPty = (bytes: Buffer) => pty.stream.write(bytes);
    line.on('data', toPty);
    pty.stream.on('data', (bytes) => line.write(bytes));
    onTestFinished(() => (line.off('data', toPty), pty.close()));
    return pty.path;
  }

  test('calls it with no number and no handshake', async () => {
    const [host, port] = await Promise.all([testHost(), cable(), guest.pppd('silent noauth 198.18.0.1:198.18.0.2')]);
    await host.start(`dial --kind cable --port ${port} --net system`).event('connected');
    const file = guest.serve(100_000);
    expect(await host.download(`http://198.18.0.1${file.path}`)).toBe(file.sha256);
  });

  test('answers it', async () => {
    const [host, port] = await Promise.all([testHost(), cable()]);
    const server = host.start(`answer --kind cable --port ${port} --net none --user alice`, 'sesame');
    await server.event('listening');
    const pppd = await guest.pppd('noauth noipdefault user alice password sesame');
    const { remoteAddress } = await server.event('connected');
    await pppd.shows(`local  IP address ${remoteAddress}`);
  });
});
