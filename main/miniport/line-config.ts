import type { DeviceKind, DeviceSettings } from '../../shared/devices/settings.ts';
import { failure, failureOf, messageOf } from '../../shared/ras-errors.ts';
import type { LineDevice } from '../devices/device.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { decodeDeviceConfig } from '../ndis/device-config.ts';

/** Where a line's configuration blob is kept. A RasError that it throws reaches the client as that failure. */
export interface ConfigStore {
  load(): Uint8Array;
  save(blob: Uint8Array): void;
}

/** Keeps a device in step with its stored blob, which another process may change at any time. */
export class LineConfig {
  readonly #device: LineDevice;
  readonly #store: ConfigStore;
  #applied: { blob: Buffer; settings: DeviceSettings } | undefined;

  constructor(device: LineDevice, store: ConfigStore) {
    this.#device = device;
    this.#store = store;
  }

  refresh(): { blob: Buffer; settings: DeviceSettings } {
    const blob = Buffer.from(fromStore(() => this.#store.load()));
    if (this.#applied?.blob.equals(blob)) return this.#applied;
    let settings: DeviceSettings;
    try {
      settings = decodeFor(this.#applied?.settings.kind, blob);
    } catch (error) {
      const hint = 'Save the device’s settings again, or remove the device and add it anew.';
      throw new NdisError('FAILURE', failure('CORRUPT_PHONEBOOK', { message: messageOf(error), hint }));
    }
    return this.#apply(blob, settings);
  }

  replace(blob: Uint8Array): void {
    const settings = decodeFor(this.#knownKind(), blob);
    fromStore(() => this.#store.save(blob));
    this.#apply(Buffer.from(blob), settings);
  }

  /** A stored blob that cannot be read must not stand in the way of a good one. */
  #knownKind(): DeviceKind | undefined {
    try {
      return (this.#applied ?? this.refresh()).settings.kind;
    } catch {
      return undefined;
    }
  }

  #apply(blob: Buffer, settings: DeviceSettings): { blob: Buffer; settings: DeviceSettings } {
    this.#device.configure(settings);
    return (this.#applied = { blob, settings });
  }
}

function decodeFor(kind: DeviceKind | undefined, blob: Uint8Array): DeviceSettings {
  const settings = decodeDeviceConfig(blob);
  if (kind && settings.kind !== kind) {
    throw new NdisError('TAPI_INVALPARAM', `The settings are those of a ${settings.kind} device, not a ${kind} one.`);
  }
  return settings;
}

function fromStore<T>(access: () => T): T {
  try {
    return access();
  } catch (error) {
    throw new NdisError('FAILURE', failureOf(error));
  }
}
