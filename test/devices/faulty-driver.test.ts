import { existsSync } from 'node:fs';
import path from 'node:path';
import { expect, test, vi } from 'vitest';
import { openSerialPort } from '../../main/devices/ports/serial-port.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';
import { modemSettings } from './rig.ts';

const library = vi.hoisted(() => ({ open: vi.fn() }));
vi.mock('serialport', () => ({ SerialPort: { binding: library } }));

const never = () => new Promise(() => {});

/** A port whose driver is a stand-in; any character device will do for its name. */
async function portWith(faults = {}) {
  const clock = new SimulatedClock();
  const done = async () => {};
  const get = async () => ({ dcd: true, cts: true, dsr: false });
  const binding = {
    isOpen: true,
    read: never,
    get,
    set: vi.fn(done),
    drain: done,
    flush: done,
    close: done,
    ...faults,
  };
  library.open.mockResolvedValue(binding);
  const locks = temporaryFolder();
  const port = await openSerialPort(modemSettings({ port: '/dev/null' }), clock, new AbortController().signal, locks);
  return { clock, binding, port, isLocked: () => existsSync(path.join(locks, 'LCK..null')) };
}

test('a break leaves DTR as it was, and closing gives up the lock file', async () => {
  const { binding, port, isLocked } = await portWith();
  await port.setDtr(false);
  await port.setBreak(true);
  expect(binding.set).toHaveBeenLastCalledWith({ dtr: false, rts: true, brk: true });
  expect(isLocked()).toBe(true);
  await port.close();
  expect(isLocked()).toBe(false);
});

test('a driver that cannot set its lines has no DTR, and is otherwise sound', async () => {
  const { port } = await portWith({ set: () => Promise.reject(new Error('Operation not supported, cannot set')) });
  expect(await port.setDtr(false)).toBe(false);
  expect(await port.signals()).toEqual({ dcd: true, cts: true, dsr: false });
});

test('a device that is pulled out without a word is found by polling, and frees whoever waits on it', async () => {
  const { clock, binding, port } = await portWith();
  const lost = vi.fn();
  port.on('lost', lost);
  await port.signals();
  Object.assign(binding, { get: never, drain: never, flush: never });
  await clock.run(Promise.all([port.drain(), port.signals(), port.signals()]), 2500);
  expect(lost).toHaveBeenCalledExactlyOnceWith(expect.objectContaining({ code: 630 }));
  await clock.advance(2500);
  await port.close();
});
