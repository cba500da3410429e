import type { DeviceSettings } from '../../shared/devices/settings.ts';
import { Adapter } from './adapter.ts';
import type { WanMiniport } from './contract/miniport.ts';
import { OID } from './contract/oids.ts';
import { DEVICE_CLASS } from './contract/requests.ts';
import { NdisError } from './contract/status.ts';
import type { LineDevCaps } from './contract/tapi-structures.ts';
import { decodeDeviceConfig, encodeDeviceConfig } from './device-config.ts';
import type { TapiLine } from './tapi-line.ts';

export interface Binding {
  /** One for each of the miniport's lines, in order. They are never used again. */
  readonly deviceIds: readonly number[];
  /** Ends its calls, closes its lines and shuts the provider down. May be repeated. */
  unbind(): Promise<void>;
}

/**
 * The door to every line of every adapter. Here and on the objects that it gives out, a request that cannot pend is
 * synchronous, and a refusal is an NdisError.
 */
export class NdisTapi {
  readonly #adapters = new Map<number, Adapter>();
  #nextDeviceId = 0;

  bind(miniport: WanMiniport): Binding {
    const adapter = new Adapter(miniport, this.#nextDeviceId);
    const { deviceIds } = adapter;
    this.#nextDeviceId += deviceIds.length;
    for (const deviceId of deviceIds) this.#adapters.set(deviceId, adapter);
    let unbinding: Promise<void> | undefined;
    return {
      deviceIds,
      unbind: () => {
        for (const deviceId of deviceIds) this.#adapters.delete(deviceId);
        return (unbinding ??= adapter.shutDown());
      },
    };
  }

  getCaps(deviceId: number): LineDevCaps {
    return this.#adapterOf(deviceId).miniport.request(OID.TAPI_GET_DEV_CAPS, { deviceId, extVersion: 0 });
  }

  getConfig(deviceId: number): DeviceSettings {
    const request = { deviceId, deviceClass: DEVICE_CLASS.line };
    return decodeDeviceConfig(this.#adapterOf(deviceId).miniport.request(OID.TAPI_GET_DEV_CONFIG, request));
  }

  /** Takes effect from the next call. Settings of another kind of device get INVALPARAM. */
  setConfig(deviceId: number, settings: DeviceSettings): void {
    const request = { deviceId, deviceClass: DEVICE_CLASS.line, deviceConfig: encodeDeviceConfig(settings) };
    this.#adapterOf(deviceId).miniport.request(OID.TAPI_SET_DEV_CONFIG, request);
  }

  /** Touches no port. */
  openLine(deviceId: number): TapiLine {
    return this.#adapterOf(deviceId).open(deviceId);
  }

  #adapterOf(deviceId: number): Adapter {
    const adapter = this.#adapters.get(deviceId);
    if (!adapter) throw new NdisError('TAPI_NODRIVER');
    return adapter;
  }
}
