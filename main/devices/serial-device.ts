import type { ModemSettings } from '../../shared/devices/serial-settings.ts';
import { RasError } from '../../shared/ras-errors.ts';
import type { Clock } from '../common/clock.ts';
import type { DeviceCall, DeviceCapabilities, LineDevice, LineListener } from './device.ts';
import { ModemCall } from './modem/modem-call.ts';
import { PortKeeper } from './port-keeper.ts';
import type { OpenPort } from './ports/port.ts';
import { resolveDevice } from './ports/serial-access.ts';
import { openSerialPort } from './ports/serial-port.ts';

/** XON and XOFF. */
const SOFTWARE_FLOW_ACCM = 0x000a_0000;

export interface SerialDeviceOptions {
  clock: Clock;
  /** Stands in for the system's ports. */
  openPort?: OpenPort;
}

export function createSerialDevice(settings: ModemSettings, options: SerialDeviceOptions): LineDevice<ModemSettings> {
  return new SerialDevice(settings, options);
}

class SerialDevice implements LineDevice<ModemSettings> {
  readonly #options: SerialDeviceOptions;
  readonly #keeper: PortKeeper;
  #settings: ModemSettings;

  constructor(settings: ModemSettings, options: SerialDeviceOptions) {
    this.#settings = settings;
    this.#options = options;
    this.#keeper = new PortKeeper(options.openPort ?? ((port, signal) => openSerialPort(port, options.clock, signal)));
  }

  capabilities(): DeviceCapabilities {
    return {
      addresses: [''],
      channels: 1,
      bearers: ['voice'],
      media: ['dataModem'],
      minRate: Math.min(300, this.#settings.baud),
      maxRate: this.#settings.baud,
      dialWaits: ['W', '@', '$'],
      hotLine: false,
      partialDial: false,
      blocksCallerId: false,
      reportsCallerId: false,
      maxUserUserInfo: 0,
      desiredAccm: this.#settings.flowControl === 'software' ? SOFTWARE_FLOW_ACCM : 0,
    };
  }

  configure(settings: ModemSettings): void {
    this.#settings = settings;
  }

  async isPresent(): Promise<boolean> {
    if (this.#options.openPort) return true;
    return resolveDevice(this.#settings.port).then(Boolean, () => false);
  }

  placeCall(): DeviceCall {
    const settings = this.#settings;
    return new ModemCall(settings, this.#options.clock, (signal, work) => this.#keeper.use(settings, signal, work));
  }

  listen(listener: LineListener | null): Promise<void> {
    const refusal = new RasError('PORT_NOT_CONFIGURED', { message: 'This modem cannot take calls.' });
    return listener ? Promise.reject(refusal) : Promise.resolve();
  }
}
