import { readFile, realpath, stat } from 'node:fs/promises';
import { messageOf, RasError } from '../../../shared/ras-errors.ts';
import { explainBusy } from './port-holders.ts';
import type { PortOptions } from './port.ts';

const WINDOWS_PORT = /^(?:\\\\\.\\)?(COM\d+)$/i;

function notASerialPort(port: string): RasError {
  return new RasError('PORT_NOT_FOUND', {
    message: `${port} is not a serial port.`,
    hint: 'Give the name of a serial device, such as /dev/ttyUSB0 or COM3.',
  });
}

/** The device behind a port's name. Nothing else is ever opened, so a mistyped path cannot write AT into a file. */
export async function resolveDevice(port: string): Promise<string> {
  if (process.platform === 'win32') {
    const name = WINDOWS_PORT.exec(port)?.[1];
    if (!name) throw notASerialPort(port);
    return name;
  }
  try {
    const device = await realpath(port);
    if ((await stat(device)).isCharacterDevice()) return device;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EACCES') throw await forbidden(port, port);
    throw new RasError('PORT_NOT_FOUND', { message: `The port ${port} does not exist.` });
  }
  throw notASerialPort(port);
}

/** The binding gives no error codes, only the system's words. */
export async function explainOpenError(error: unknown, { port, baud }: PortOptions, device: string): Promise<RasError> {
  const words = messageOf(error);
  if (/permission denied|not permitted/i.test(words)) return forbidden(port, device);
  if (/busy|cannot lock|access denied/i.test(words)) return explainBusy(port, device);
  if (/no such|not found/i.test(words)) {
    return new RasError('PORT_NOT_FOUND', { message: `There is no device at ${port}.` });
  }
  if (/inappropriate ioctl|input\/output error/i.test(words)) return notASerialPort(port);
  if (/baud/i.test(words)) return new RasError('UNSUPPORTED_BPS', { message: `${port} cannot run at ${baud} bit/s.` });
  return new RasError('PORT_OR_DEVICE', { message: `${port} cannot be opened: ${words}` });
}

async function forbidden(port: string, device: string): Promise<RasError> {
  const group = await groupThatMayUse(device).catch(() => undefined);
  return new RasError('PORT_NOT_AVAILABLE', {
    message: `You do not have permission to use ${port}.`,
    hint: group
      ? `Join the group ${group} (sudo usermod -aG ${group} $USER), then log out and in again.`
      : 'Ask an administrator for read and write access to it.',
  });
}

/** It is dialout, uucp or plugdev, by distribution. */
async function groupThatMayUse(device: string): Promise<string | undefined> {
  const { gid, mode } = await stat(device);
  if (gid === 0 || (mode & 0o060) !== 0o060) return undefined;
  const groups = (await readFile('/etc/group', 'utf8')).split('\n').map((line) => line.split(':'));
  return groups.find((fields) => fields[2] === String(gid))?.[0];
}
