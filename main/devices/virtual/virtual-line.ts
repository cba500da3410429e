import type { VirtualSettings } from '../../../shared/devices/virtual-settings.ts';
import { failure, RasError, type Failure } from '../../../shared/ras-errors.ts';
import type { CallSetup, DeviceCall, DeviceCapabilities, LineDevice, LineListener } from '../device.ts';
import type { Exchange } from './exchange.ts';
import { IncomingCall, type Arrival } from './incoming-call.ts';
import { OutgoingCall } from './outgoing-call.ts';

const MIN_RATE = 300;

/** The virtual NIC: one line of an exchange. */
export class VirtualLine implements LineDevice<VirtualSettings> {
  readonly #exchange: Exchange;
  #settings: VirtualSettings;
  #listener: LineListener | null = null;
  #busyChannels = 0;

  constructor(exchange: Exchange, settings: VirtualSettings) {
    this.#exchange = exchange;
    this.#settings = settings;
  }

  capabilities(): DeviceCapabilities {
    const { numbers, channels, speed } = this.#settings;
    return {
      addresses: numbers,
      channels,
      bearers: ['data'],
      // Not dataModem, so that a search for any free modem passes it by.
      media: ['digitalData'],
      minRate: MIN_RATE,
      maxRate: speed,
      dialWaits: ['W'],
      hotLine: false,
      partialDial: true,
      blocksCallerId: true,
      reportsCallerId: true,
      maxUserUserInfo: 0,
      desiredAccm: 0,
    };
  }

  configure(settings: VirtualSettings): void {
    this.#exchange.unregister(this, this.#settings.numbers);
    this.#settings = settings;
    if (this.#listener) this.#listener.outOfService(this.#exchange.register(this, settings.numbers));
  }

  isPresent(): Promise<boolean> {
    return Promise.resolve(true);
  }

  placeCall(setup: CallSetup): DeviceCall {
    return new OutgoingCall(this.#exchange, setup, this.#settings.numbers[setup.addressId]!, this.#takeChannel());
  }

  listen(listener: LineListener | null): Promise<void> {
    this.#exchange.unregister(this, this.#settings.numbers);
    const refusal = listener && this.#exchange.register(this, this.#settings.numbers);
    this.#listener = refusal ? null : listener;
    return refusal ? Promise.reject(new RasError(refusal)) : Promise.resolve();
  }

  /** For the exchange: takes a channel for a call to one of this line's numbers, or says why not. */
  admit(arrival: Arrival): IncomingCall | Failure {
    const { numbers, channels } = this.#settings;
    const { bearer, media, minRate, maxRate } = arrival.setup;
    const speed = Math.min(maxRate, this.#settings.speed);
    if (this.#busyChannels >= channels) return failure('LINE_BUSY');
    if (speed < minRate) return failure('UNSUPPORTED_BPS');
    const call: IncomingCall = new IncomingCall(this.#exchange.clock, arrival, {
      speed,
      announce: () => this.#listener?.offered({ call, addressId: numbers.indexOf(arrival.number), bearer, media }),
      releaseChannel: this.#takeChannel(),
    });
    return call;
  }

  #takeChannel(): () => void {
    this.#busyChannels++;
    return () => this.#busyChannels--;
  }
}
