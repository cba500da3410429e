import { randomUUID } from 'node:crypto';
import type { Device, DeviceSettings } from '../../shared/devices/settings.ts';
import { RasError } from '../../shared/ras-errors.ts';
import type { Clock } from '../common/clock.ts';
import type { LineDevice } from '../devices/device.ts';
import type { ConfigStore } from '../miniport/line-config.ts';
import { Miniport } from '../miniport/miniport.ts';
import { encodeDeviceConfig } from '../ndis/device-config.ts';
import { NdisTapi } from '../ndis/ndistapi.ts';
import type { TapiLine } from '../ndis/tapi-line.ts';
import type { DeviceStore } from '../store/device-store.ts';

export interface BoundDevice {
  /** The line's TAPI device ID in this process. */
  lineId: number;
  unbind(): Promise<void>;
}

/** Gives every device a miniport adapter of its own, so that one can come or go without disturbing calls on others. */
export class DeviceRegistry {
  readonly tapi = new NdisTapi();
  readonly #store: DeviceStore;
  readonly #clock: Clock;
  readonly #createDevice: (settings: DeviceSettings) => LineDevice;
  readonly #stored = new Map<string, BoundDevice>();

  constructor(store: DeviceStore, clock: Clock, createDevice: (settings: DeviceSettings) => LineDevice) {
    this.#store = store;
    this.#clock = clock;
    this.#createDevice = createDevice;
  }

  /** Asks the database each time, since another process may have added a device. */
  list(): Device[] {
    return this.#store.ids().map((id) => this.get(id));
  }

  get(id: string): Device {
    return { id, settings: this.tapi.getConfig(this.#lineIdOf(id)) };
  }

  open(id: string): TapiLine {
    return this.tapi.openLine(this.#lineIdOf(id));
  }

  save(settings: DeviceSettings, existingId?: string): Device {
    const id = existingId ?? randomUUID();
    if (existingId === undefined) {
      // A new line starts from memory; SET_DEV_CONFIG below is what stores it.
      let unsaved: Uint8Array | null = encodeDeviceConfig(settings);
      const store: ConfigStore = {
        load: () => unsaved ?? this.#store.load(id),
        save: (blob) => {
          this.#store.save(id, blob);
          unsaved = null;
        },
      };
      this.#stored.set(id, this.#bind(store));
    }
    this.tapi.setConfig(this.#lineIdOf(id), settings);
    return this.get(id);
  }

  async delete(id: string): Promise<void> {
    if (!this.#store.ids().includes(id)) throw new RasError('DEVICE_DOES_NOT_EXIST');
    this.#store.delete(id);
    const bound = this.#stored.get(id);
    this.#stored.delete(id);
    await bound?.unbind();
  }

  /** A device that is never stored: an ad hoc one, or a line of the demo. */
  bindTemporary(settings: DeviceSettings): BoundDevice {
    let blob: Uint8Array = encodeDeviceConfig(settings);
    return this.#bind({ load: () => blob, save: (saved) => (blob = saved) });
  }

  async close(): Promise<void> {
    await Promise.all([...this.#stored.values()].map((bound) => bound.unbind()));
  }

  #lineIdOf(id: string): number {
    const bound =
      this.#stored.get(id) ??
      this.#bind({ load: () => this.#store.load(id), save: (blob) => this.#store.save(id, blob) });
    this.#stored.set(id, bound);
    return bound.lineId;
  }

  #bind(store: ConfigStore): BoundDevice {
    const binding = this.tapi.bind(new Miniport([{ store, createDevice: this.#createDevice }], this.#clock));
    return { lineId: binding.deviceIds[0]!, unbind: () => binding.unbind() };
  }
}
