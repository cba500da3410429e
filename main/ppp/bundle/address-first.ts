import type { Clock, Timer } from '../../common/clock.ts';
import { CODE } from '../control/packet.ts';
import { PROTOCOL, type Frame } from '../frame.ts';

/** A longer round trip leaves the line time for the answers anyway, and some peers want theirs before they give ours. */
const HOLD_MS = 100;
/** Not CCP, which should open before packets flow, and which a peer that encrypts finishes before it starts IPCP. */
const PATIENT_PROTOCOLS: number[] = [PROTOCOL.IPCP, PROTOCOL.IPV6CP];
const REPLIES: number[] = [CODE.CONFIGURE_ACK, CODE.CONFIGURE_NAK, CODE.CONFIGURE_REJECT];

/**
 * Getting an address takes a caller two round trips, and the peer's own requests need only one. So those wait for
 * IPCP's first reply: our answers then follow our second request onto the line, where they would have held it up.
 */
export class AddressFirst {
  readonly #clock: Clock;
  readonly #deliver: (frames: Frame[]) => void;
  /** At most one request of each protocol. Null once frames pass straight through. */
  #held: Frame[] | null;
  #timer: Timer | undefined;

  constructor(needsAddress: boolean, clock: Clock, deliver: (frames: Frame[]) => void) {
    this.#held = needsAddress ? [] : null;
    this.#clock = clock;
    this.#deliver = deliver;
  }

  /** Takes every frame of the control protocols. */
  receive(frame: Frame): void {
    const { protocol, data } = frame;
    if (!this.#held || !PATIENT_PROTOCOLS.includes(protocol)) return this.#deliver([frame]);
    if (data[0] === CODE.CONFIGURE_REQUEST && !this.#held.some((held) => held.protocol === protocol)) {
      this.#held.push(frame);
      this.#timer ??= this.#clock.after(HOLD_MS, () => this.#deliver(this.#release()));
      return;
    }
    // Only a reply may overtake: it belongs to the other direction's negotiation.
    if (!REPLIES.includes(data[0]!)) this.#deliver([...this.#release(), frame]);
    else this.#deliver(protocol === PROTOCOL.IPCP ? [frame, ...this.#release()] : [frame]);
  }

  stop(): void {
    this.#timer?.cancel();
    this.#held = null;
  }

  #release(): Frame[] {
    const held = this.#held ?? [];
    this.stop();
    return held;
  }
}
