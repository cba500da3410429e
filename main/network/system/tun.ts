import { closeSync, constants, openSync, readSync, writeSync } from 'node:fs';
import { getSystemErrorMessage } from 'node:util';

export const TUN_DEVICE = '/dev/net/tun';

// linux/if_tun.h and linux/if.h
const TUNSETIFF = 0x400454ca;
const TUNSETPERSIST = 0x400454cb;
const IFF_TUN = 0x0001;
const IFF_NO_PI = 0x1000;
const IFNAMSIZ = 16;
const IFREQ_SIZE = 40;

/** A flood from the kernel must not starve the port and the timers. */
const PACKETS_A_TURN = 32;
const readBuffer = Buffer.allocUnsafe(65_535);

export interface TunListener {
  packet(packet: Buffer): void;
  /** The interface is gone. */
  failed(): void;
}

export interface Tun {
  write(packet: Uint8Array): void;
  close(): void;
}

interface Bindings {
  ioctl: (descriptor: number, request: number, argument: Buffer | null) => void;
  Poller: typeof import('@serialport/bindings-cpp/dist/poller.js').Poller;
}

async function importBindings(): Promise<Bindings> {
  // net.Socket refuses a TUN descriptor, so the serial port's poller waits on it.
  const [{ default: koffi }, { Poller }] = await Promise.all([
    import('koffi'),
    import('@serialport/bindings-cpp/dist/poller.js'),
  ]);
  const call = koffi.load(null).func('int ioctl(int descriptor, unsigned long request, ...)');
  return {
    Poller,
    ioctl(descriptor, request, argument) {
      if (call(descriptor, request, 'void *', argument) < 0) throw new Error(getSystemErrorMessage(-koffi.errno()));
    },
  };
}

let bindings: Promise<Bindings> | undefined;

/** Native code is loaded only for a system interface, and best before the call, while waiting costs nothing. */
export const loadTunBindings = (): Promise<Bindings> => (bindings ??= importBindings());

/** Takes over an interface that was made for this user. From then on it lasts no longer than this process. */
export async function openTun(name: string, listener: TunListener): Promise<Tun> {
  const { ioctl, Poller } = await loadTunBindings();
  const request = Buffer.alloc(IFREQ_SIZE);
  request.write(name, 0, IFNAMSIZ - 1, 'ascii');
  request.writeUInt16LE(IFF_TUN | IFF_NO_PI, IFNAMSIZ);

  const descriptor = openSync(TUN_DEVICE, constants.O_RDWR | constants.O_NONBLOCK);
  try {
    ioctl(descriptor, TUNSETIFF, request);
    ioctl(descriptor, TUNSETPERSIST, null);
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }

  let open = true;
  const poller = new Poller(descriptor);

  function onReadable(pollError: Error | null): void {
    for (let count = 0; open && count < PACKETS_A_TURN; count++) {
      let length: number;
      try {
        length = readSync(descriptor, readBuffer);
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code === 'EAGAIN' && !pollError) break;
        return listener.failed();
      }
      listener.packet(Buffer.from(readBuffer.subarray(0, length)));
    }
    if (open) poller.once('readable', onReadable);
  }
  poller.once('readable', onReadable);

  return {
    write(packet) {
      try {
        if (open) writeSync(descriptor, packet);
      } catch {
        // The kernel refuses what is not IP, and anything while the interface is down. Reading notices a removal.
      }
    },
    close() {
      if (!open) return;
      open = false;
      poller.stop();
      poller.destroy();
      closeSync(descriptor);
    },
  };
}
