import type { DeviceSettings } from '../../shared/devices/settings.ts';
import { failure, failureOf, messageOf } from '../../shared/ras-errors.ts';
import type { LineDevice } from '../devices/device.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { decodeDeviceConfig } from '../ndis/device-config.ts';

/** Where a line's configuration blob is kept. A RasError that it throws reaches the client as that failure. */
export interface ConfigStore {
  load(): Uint8Array;
  save(blob: Uint8Array): void;
}

export interface MiniportLine {
  store: ConfigStore;
  createDevice(settings: DeviceSettings): LineDevice;
}

interface Config {
  blob: Buffer;
  settings: DeviceSettings;
}

/** Keeps a device in step with its stored blob, which another process may change at any time. */
export class LineConfig {
  readonly device: LineDevice;
  /** Called after the device has been given other settings. */
  onChange = (): void => {};
  readonly #store: ConfigStore;
  #applied: Config | undefined;

  constructor(line: MiniportLine) {
    this.#store = line.store;
    this.#applied = this.#load();
    this.device = line.createDevice(this.#applied.settings);
  }

  refresh(): Config {
    return this.#apply(this.#load());
  }

  replace(blob: Uint8Array): void {
    const config = this.#decode(blob);
    fromStore(() => this.#store.save(blob));
    this.#apply(config);
  }

  #load(): Config {
    const blob = fromStore(() => this.#store.load());
    try {
      return this.#decode(blob);
    } catch (error) {
      const hint = 'Remove the device and add it again.';
      throw new NdisError('FAILURE', failure('CORRUPT_PHONEBOOK', { message: messageOf(error), hint }));
    }
  }

  #decode(blob: Uint8Array): Config {
    if (this.#applied?.blob.equals(blob)) return this.#applied;
    const settings = decodeDeviceConfig(blob);
    const kind = this.#applied?.settings.kind ?? settings.kind;
    if (settings.kind !== kind) {
      throw new NdisError('TAPI_INVALPARAM', `The settings are those of a ${settings.kind} device, not a ${kind} one.`);
    }
    return { blob: Buffer.from(blob), settings };
  }

  #apply(config: Config): Config {
    if (config === this.#applied) return config;
    this.#applied = config;
    this.device.configure(config.settings);
    this.onChange();
    return config;
  }
}

function fromStore<T>(access: () => T): T {
  try {
    return access();
  } catch (error) {
    throw new NdisError('FAILURE', failureOf(error));
  }
}
