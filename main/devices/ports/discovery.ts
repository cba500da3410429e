import { readdir, readFile, realpath } from 'node:fs/promises';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { FoundPort } from '../../../shared/devices/queries.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';

type UsbIdentity = NonNullable<FoundPort['usb']>;

/** Lists serial ports without opening any. `root` is where to find /sys and /dev. */
export async function findPorts(root = '/'): Promise<FoundPort[]> {
  const ports = process.platform === 'linux' ? await linuxPorts(root) : await libraryPorts();
  return ports.sort((a, b) => Number(!a.usb) - Number(!b.usb) || a.path.localeCompare(b.path, 'en', { numeric: true }));
}

/** The name that a known USB device goes by now. Another device that has taken its old name is left alone. */
export function locate(port: string, usb: UsbIdentity, found: FoundPort[]): string {
  const atOldName = found.find((other) => other.port === port || other.path === port);
  const matches = found.filter((other) => isDeepStrictEqual(other.usb, usb));
  if (atOldName && matches.includes(atOldName)) return port;
  if (matches.length === 1 && matches[0]) return matches[0].path;
  if (!atOldName && matches.length === 0) return port;
  throw new RasError('PORT_NOT_FOUND', {
    message: atOldName
      ? `A different device is now at ${port}.`
      : `The device has left ${port}, and several others look like it.`,
    hint: 'Plug the right one in, or choose the port again in the device’s settings.',
  });
}

const clean = (text: string | undefined): string | null => (text?.trim() ? printable(text.trim(), 60) : null);

const attribute = (folder: string, name: string): Promise<string | null> =>
  readFile(path.join(folder, name), 'utf8').then(clean, () => null);

/** From sysfs, since the library's list needs udevadm, which small systems lack. */
async function linuxPorts(root: string): Promise<FoundPort[]> {
  const ttys = path.join(root, 'sys/class/tty');
  const stableNames = await stableNamesIn(root);
  const describe = async (name: string): Promise<FoundPort[]> => {
    const hardware = await realpath(path.join(ttys, name, 'device')).catch(() => null);
    // The kernel lists 8250 ports that no chip is behind, as type 0.
    const absent = !hardware && !name.startsWith('rfcomm');
    if (absent || (await attribute(path.join(ttys, name), 'type')) === '0') return [];
    const usb = hardware ? await usbAbove(hardware) : null;
    const device = `/dev/${name}`;
    return [{ port: stableNames.get(name) ?? device, path: device, description: null, usb: null, ...usb }];
  };
  const names = await readdir(ttys).catch(() => []);
  return (await Promise.all(names.map(describe))).flat();
}

async function stableNamesIn(root: string): Promise<Map<string, string>> {
  const folder = path.join(root, 'dev/serial/by-id');
  const names = new Map<string, string>();
  for (const link of await readdir(folder).catch(() => [])) {
    const target = await realpath(path.join(folder, link)).catch(() => null);
    if (target) names.set(path.basename(target), `/dev/serial/by-id/${link}`);
  }
  return names;
}

/** A tty hangs from a USB interface, or from a port of one; the interface hangs from the device. */
async function usbAbove(hardware: string): Promise<Pick<FoundPort, 'usb' | 'description'> | null> {
  for (const folder of [hardware, path.dirname(hardware)]) {
    const device = path.dirname(folder);
    const [vendorId, productId, serialNumber, maker, product] = await Promise.all(
      ['idVendor', 'idProduct', 'serial', 'manufacturer', 'product'].map((name) => attribute(device, name)),
    );
    if (!vendorId || !productId) continue;
    const number = await attribute(folder, 'bInterfaceNumber');
    return {
      usb: { vendorId, productId, serialNumber: serialNumber ?? null, interface: number },
      description: [maker, product].filter(Boolean).join(' ') || null,
    };
  }
  return null;
}

async function libraryPorts(): Promise<FoundPort[]> {
  const { SerialPort } = await import('serialport');
  return (await SerialPort.list()).map(({ path: name, manufacturer, vendorId, productId, serialNumber, pnpId }) => {
    // On macOS, opening the tty. name waits for a carrier.
    const port = name.replace(/^\/dev\/tty\./, '/dev/cu.');
    const usb =
      vendorId && productId
        ? {
            vendorId: vendorId.toLowerCase(),
            productId: productId.toLowerCase(),
            serialNumber: clean(serialNumber),
            interface: /MI_(\w\w)/.exec(pnpId ?? '')?.[1] ?? null,
          }
        : null;
    return { port, path: port, description: clean(manufacturer), usb };
  });
}
