import { sleep } from '../../main/common/clock.ts';
import { Emitter } from '../../main/common/emitter.ts';
import type { DeviceCallEvents, DeviceCapabilities, LineListener } from '../../main/devices/device.ts';

/** A call that does nothing by itself: the test raises its events and completes its work. */
export class FakeCall extends Emitter<DeviceCallEvents> {
  setup;
  dialed: string[] = [];
  writes: { bytes: Uint8Array; done: () => void }[] = [];
  hangUps = 0;
  wasUsedAfterHangUp = false;
  onHook = Promise.resolve();
  #slowClock;

  constructor(setup?) {
    super();
    this.setup = setup;
  }

  dial(digits: string, complete: boolean) {
    this.#use();
    this.dialed.push(complete ? digits : `${digits};`);
  }

  answer() {
    this.#use();
  }

  write(bytes: Uint8Array, done: () => void) {
    this.#use();
    this.writes.push({ bytes, done });
  }

  hangUp() {
    this.hangUps++;
    return this.#slowClock ? sleep(this.#slowClock, 2000) : this.onHook;
  }

  slowHangUp(clock) {
    this.#slowClock = clock;
  }

  #use() {
    this.wasUsedAfterHangUp ||= this.hangUps > 0;
  }
}

export class FakeDevice {
  calls: FakeCall[] = [];
  listener: LineListener | null = null;
  present = true;
  abilities: DeviceCapabilities;

  constructor(abilities: Partial<DeviceCapabilities> = {}) {
    this.abilities = {
      addresses: ['5550100'],
      channels: 1,
      bearers: ['voice'],
      media: ['dataModem', 'fax'],
      minRate: 300,
      maxRate: 56_000,
      dialWaits: [],
      hotLine: false,
      partialDial: true,
      blocksCallerId: false,
      reportsCallerId: true,
      maxUserUserInfo: 0,
      desiredAccm: 0,
      ...abilities,
    };
  }

  capabilities = () => this.abilities;
  configure() {}
  isPresent = async () => this.present;

  placeCall(setup) {
    this.calls.push(new FakeCall(setup));
    return this.calls.at(-1);
  }

  async listen(listener: LineListener | null) {
    this.listener = listener;
  }

  offer(media = this.abilities.media[0]) {
    const call = this.placeCall(undefined);
    this.listener.offered({ call, addressId: 0, bearer: this.abilities.bearers[0], media });
    return call;
  }
}
