import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { findPorts, identityToKeep, locate } from '../../main/devices/ports/discovery.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

const MODEM = { vendorId: '0572', productId: '1340', serialNumber: '12345678', interface: '00' };
const ADAPTER = { vendorId: '1a86', productId: '7523', serialNumber: null, interface: '00' };

test.runIf(process.platform === 'linux')('lists real ports from sysfs, USB first', async () => {
  const root = temporaryFolder();
  const place = (name: string) => {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    return path.join(root, name);
  };
  const files = {
    'sys/usb/1/idVendor': '0572',
    'sys/usb/1/idProduct': '1340',
    'sys/usb/1/serial': '12345678',
    'sys/usb/1/manufacturer': 'Conexant',
    'sys/usb/1/product': 'USB\x1b Modem',
    'sys/usb/1/1.0/bInterfaceNumber': '00',
    'sys/usb/2/idVendor': '1a86',
    'sys/usb/2/idProduct': '7523',
    'sys/usb/2/2.0/bInterfaceNumber': '00',
    'sys/usb/2/2.0/ttyUSB0/uevent': '',
    'sys/platform/uevent': '',
    'sys/class/tty/ttyS0/type': '4',
    'sys/class/tty/ttyS1/type': '0',
    'sys/class/tty/tty1/dev': '4:1',
    'dev/ttyACM0': '',
  };
  const links = {
    'sys/class/tty/ttyACM0/device': 'sys/usb/1/1.0',
    'sys/class/tty/ttyUSB0/device': 'sys/usb/2/2.0/ttyUSB0',
    'sys/class/tty/ttyS0/device': 'sys/platform',
    'sys/class/tty/ttyS1/device': 'sys/platform',
    'dev/serial/by-id/usb-Conexant-if00': 'dev/ttyACM0',
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(place(name), `${content}\n`);
  for (const [name, target] of Object.entries(links)) symlinkSync(path.join(root, target), place(name));

  expect(await findPorts(root)).toEqual([
    {
      port: '/dev/serial/by-id/usb-Conexant-if00',
      path: '/dev/ttyACM0',
      description: 'Conexant USB\\x1b Modem',
      usb: MODEM,
    },
    { port: '/dev/ttyUSB0', path: '/dev/ttyUSB0', description: null, usb: ADAPTER },
    { port: '/dev/ttyS0', path: '/dev/ttyS0', description: null, usb: null },
  ]);
});

const at = (...identities) => identities.flatMap((usb, n) => (usb ? [{ port: `tty${n}`, path: `tty${n}`, usb }] : []));

test('a USB modem is followed to its new path', () => {
  expect(locate('tty0', MODEM, at(MODEM))).toBe('tty0');
  expect(locate('tty0', MODEM, at(null, MODEM))).toBe('tty1');
  expect(locate('tty0', MODEM, at(ADAPTER, MODEM))).toBe('tty1');
  expect(locate('tty1', ADAPTER, at(ADAPTER, ADAPTER))).toBe('tty1');
});

test('no other device is taken for it', () => {
  expect(() => locate('tty0', MODEM, at(ADAPTER))).toThrow(/different device/);
  expect(() => locate('tty0', ADAPTER, at(null, ADAPTER, ADAPTER))).toThrow(/several/);
});

test('saving keeps a known device that has moved or is unplugged, and adopts its replacement', () => {
  expect(identityToKeep('tty0', null, at(MODEM))).toBe(MODEM);
  expect(identityToKeep('tty0', MODEM, at(ADAPTER, MODEM))).toBe(MODEM);
  expect(identityToKeep('tty0', MODEM, [])).toBe(MODEM);
  expect(identityToKeep('tty0', MODEM, at(ADAPTER))).toBe(ADAPTER);
});
