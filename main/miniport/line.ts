import { failureOf } from '../../shared/ras-errors.ts';
import type { DeviceCall, DeviceCapabilities, LineDevice, OfferedCall } from '../devices/device.ts';
import { isSubset } from '../ndis/contract/flags.ts';
import { newHandle, type HdCall, type HdLine, type HtLine } from '../ndis/contract/handles.ts';
import type { MakeCallRequest } from '../ndis/contract/requests.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { LINECALLORIGIN, LINECALLPARTYID } from '../ndis/contract/tapi-constants.ts';
import type { PartyId } from '../ndis/contract/tapi-structures.ts';
import { BEARER_MODES, callSetupFor, MEDIA_MODES, mediaModesOf } from './call-setup.ts';
import { Call } from './call.ts';
import { parseDialString } from './dial-string.ts';
import type { LineConfig } from './line-config.ts';
import type { Provider } from './provider.ts';

/** What lasts from OPEN to CLOSE. */
interface Opening {
  htLine: HtLine;
  hdLine: HdLine;
  mediaModes: number;
  listening: Promise<void> | null;
}

const UNKNOWN_PARTY: PartyId = { flags: LINECALLPARTYID.UNKNOWN, address: null, name: null };

export class Line {
  deviceId = 0;
  readonly device: LineDevice;
  readonly config: LineConfig;

  readonly #provider: Provider;
  readonly #calls = new Set<Call>();
  #busyChannels = 0;
  #opening: Opening | null = null;
  #deviceReleased: Promise<unknown> = Promise.resolve();

  constructor(provider: Provider, config: LineConfig) {
    this.#provider = provider;
    this.device = config.device;
    this.config = config;
  }

  /** By the settings as they are stored now. */
  capabilities(): DeviceCapabilities {
    this.config.refresh();
    return this.device.capabilities();
  }

  open(htLine: HtLine): HdLine {
    if (this.#opening) throw new NdisError('TAPI_ALLOCATED');
    const hdLine = newHandle<HdLine>();
    this.#opening = { htLine, hdLine, mediaModes: 0, listening: null };
    this.#provider.openLines.set(hdLine, this);
    return hdLine;
  }

  /** Also waits for what an earlier CLOSE is still doing. */
  async close(): Promise<void> {
    const opening = this.#opening;
    this.#opening = null;
    this.#provider.openLines.delete(opening?.hdLine);
    if (opening) this.#stopListening(opening);
    await Promise.all([this.#deviceReleased, ...[...this.#calls].map((call) => call.close())]);
  }

  async setMediaDetection(mediaModes: number): Promise<void> {
    const opening = this.#opening!;
    if (mediaModes !== 0 && !isSubset(mediaModes, mediaModesOf(this.capabilities()))) {
      throw new NdisError('TAPI_INVALMEDIAMODE');
    }
    opening.mediaModes = mediaModes;
    if (mediaModes === 0) {
      this.#stopListening(opening);
      await this.#deviceReleased;
    } else {
      await this.#startListening(opening);
    }
  }

  makeCall(request: MakeCallRequest): HdCall {
    const capabilities = this.capabilities();
    const setup = callSetupFor(request.useDefaultLineCallParams ? {} : request.lineCallParams, capabilities);
    const digits = parseDialString(request.destAddress, capabilities);
    if (this.#busyChannels >= capabilities.channels) throw new NdisError('TAPI_CALLUNAVAIL');
    const call = this.#newCall(this.#opening!, this.device.placeCall(setup), setup, LINECALLORIGIN.OUTBOUND);
    call.place(request.htCall, digits);
    return call.hdCall;
  }

  async #startListening(opening: Opening): Promise<void> {
    const listening = (opening.listening ??= this.device.listen({
      offered: (offer) => this.#onOffered(opening, offer),
      outOfService: () => {},
    }));
    try {
      await listening;
    } catch (error) {
      if (opening.listening === listening) Object.assign(opening, { listening: null, mediaModes: 0 });
      throw new NdisError('TAPI_RESOURCEUNAVAIL', failureOf(error));
    }
  }

  #stopListening(opening: Opening): void {
    opening.mediaModes = 0;
    if (!opening.listening) return;
    opening.listening = null;
    this.#deviceReleased = Promise.allSettled([this.#deviceReleased, this.device.listen(null)]).then(() => {});
  }

  #onOffered(opening: Opening, offer: OfferedCall): void {
    const call = this.#newCall(opening, offer.call, offer, LINECALLORIGIN.INBOUND);
    if (opening.mediaModes & MEDIA_MODES[offer.media]) call.offer();
    else void call.close();
  }

  #newCall({ htLine }: Opening, device: DeviceCall, kind: Omit<OfferedCall, 'call'>, origin: number): Call {
    const call: Call = new Call({
      provider: this.#provider,
      device,
      htLine,
      info: {
        lineDeviceId: this.deviceId,
        addressId: kind.addressId,
        bearerMode: BEARER_MODES[kind.bearer],
        mediaMode: MEDIA_MODES[kind.media],
        rate: 0,
        origin,
        callerId: UNKNOWN_PARTY,
        calledId: UNKNOWN_PARTY,
      },
      onIdle: () => this.#busyChannels--,
      onClosed: () => this.#calls.delete(call),
    });
    this.#busyChannels++;
    this.#calls.add(call);
    return call;
  }
}
