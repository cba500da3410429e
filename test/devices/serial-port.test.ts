import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { expect, onTestFinished, test, vi } from 'vitest';
import { systemClock } from '../../main/common/clock.ts';
import { openSerialPort } from '../../main/devices/ports/serial-port.ts';
import { createSerialDevice } from '../../main/devices/serial-device.ts';
import { modemOnPty, openPty } from '../support/pty.ts';
import { describeWith, program } from '../support/requirements.ts';
import { ScriptedModem } from '../support/scripted-modem.ts';
import { modemSettings, SETUP, watch } from './rig.ts';

const open = (port: string) => openSerialPort(modemSettings({ port }), systemClock, new AbortController().signal);
const eventually = (check: () => unknown) => vi.waitUntil(check, { timeout: 30_000, interval: 10 });

test.each([
  ['/dev/ttyNoSuchPort', /does not exist/],
  ['/dev/null', /not a serial port/],
  ['/dev', /not a serial port/],
  [import.meta.filename, /not a serial port/],
])('%s is refused', async (port, message) => {
  const before = readFileSync(import.meta.filename);
  await expect(open(port)).rejects.toMatchObject({ failure: { code: 615, message: expect.stringMatching(message) } });
  expect(readFileSync(import.meta.filename)).toEqual(before);
});

describeWith([program('socat')], 'on a real pty', () => {
  test('a call carries a megabyte both ways at once, and ends by the escape', async () => {
    const modem = new ScriptedModem({ connect: 'CONNECT', onDial: () => new PassThrough() });
    const pty = await modemOnPty(modem);
    onTestFinished(pty.close);
    const seen = watch(createSerialDevice(modemSettings({ port: pty.path }), { clock: systemClock }).placeCall(SETUP));
    seen.call.dial('5550100', true);
    await eventually(() => seen.carrier);
    const payload = randomBytes(1 << 20);
    await new Promise<void>((done) => seen.call.write(payload, done));
    await eventually(() => seen.data.length >= payload.length);
    expect(Buffer.from(seen.data, 'latin1').equals(payload)).toBe(true);
    await seen.call.hangUp(null);
    expect(modem.offHook).toBe(false);
  });

  test('it has no control lines, admits one holder, and reports its removal once', async () => {
    const pty = await openPty();
    onTestFinished(pty.close);
    const port = await open(pty.path);
    expect([await port.signals(), await port.setDtr(false)]).toEqual([null, false]);
    await expect(open(pty.path)).rejects.toMatchObject({ failure: { code: 633 } });
    const lost = [];
    port.on('lost', ({ code }) => lost.push(code));
    const blocked = port.write(Buffer.alloc(4 << 20));
    await pty.close();
    await blocked;
    await port.close();
    expect(lost).toEqual([630]);
  });
});
