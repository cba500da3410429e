import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { FoundPort } from '../../../shared/devices/queries.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';

type UsbIdentity = NonNullable<FoundPort['usb']>;

/** Lists serial ports without opening any. `root` is where to find /sys and /dev. */
export async function findPorts(root = '/'): Promise<FoundPort[]> {
  const ports = process.platform === 'linux' ? linuxPorts(root) : await libraryPorts();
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

/** What to record when a device is saved: the one already known if it is still about, or else whatever is there. */
export function identityToKeep(port: string, known: UsbIdentity | null, found: FoundPort[]): UsbIdentity | null {
  const present = found.find((other) => other.port === port || other.path === port);
  return !present || (known && found.some(({ usb }) => isDeepStrictEqual(usb, known))) ? known : present.usb;
}

const clean = (text: string | undefined): string | null => (text?.trim() ? printable(text.trim(), 60) : null);

/** Ports come and go while they are being listed. */
function attempt<T>(read: () => T): T | null {
  try {
    return read();
  } catch {
    return null;
  }
}

const attribute = (folder: string, name: string): string | null =>
  attempt(() => clean(readFileSync(path.join(folder, name), 'utf8')));
const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder)) ?? [];
const target = (...link: string[]): string | null => attempt(() => realpathSync(path.join(...link)));

/** From sysfs, which is in memory. The library's list needs udevadm, which small systems lack. */
function linuxPorts(root: string): FoundPort[] {
  const ttys = path.join(root, 'sys/class/tty');
  const byId = path.join(root, 'dev/serial/by-id');
  const stableNames = new Map(namesIn(byId).map((link) => [path.basename(target(byId, link) ?? ''), link]));
  return namesIn(ttys).flatMap((name) => {
    const hardware = target(ttys, name, 'device');
    // The kernel lists 8250 ports that no chip is behind, as type 0.
    if ((!hardware && !name.startsWith('rfcomm')) || attribute(path.join(ttys, name), 'type') === '0') return [];
    const device = `/dev/${name}`;
    const port = stableNames.has(name) ? `/dev/serial/by-id/${stableNames.get(name)}` : device;
    return [{ port, path: device, description: null, usb: null, ...(hardware && usbAbove(hardware)) }];
  });
}

/** A tty hangs from a USB interface, or from a port of one; the interface hangs from the device. */
function usbAbove(hardware: string): Pick<FoundPort, 'usb' | 'description'> | null {
  for (const folder of [hardware, path.dirname(hardware)]) {
    const ofDevice = (name: string): string | null => attribute(path.dirname(folder), name);
    const vendorId = ofDevice('idVendor');
    const productId = ofDevice('idProduct');
    if (!vendorId || !productId) continue;
    return {
      usb: { vendorId, productId, serialNumber: ofDevice('serial'), interface: attribute(folder, 'bInterfaceNumber') },
      description: [ofDevice('manufacturer'), ofDevice('product')].filter(Boolean).join(' ') || null,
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
