import { failure, type Failure } from '../../../shared/ras-errors.ts';
import { every, type Clock, type Timer } from '../../common/clock.ts';
import type { ControlProtocol } from '../control/control-protocol.ts';
import { CODE, NO_BYTES, PACKET_HEADER_BYTES, uint32, type Packet } from '../control/packet.ts';

const DEFAULT_INTERVAL_MS = 10_000;
const MISSES_ALLOWED = 4;
const OWN_ECHOES_ALLOWED = 2;
const MAGIC_BYTES = 4;
export const ECHO_OVERHEAD = PACKET_HEADER_BYTES + MAGIC_BYTES;

export interface EchoHost {
  clock: Clock;
  lcp: ControlProtocol;
  magic: number;
  replied(id: number, payload: Buffer): void;
  fail(cause: Failure): void;
}

/** LCP echoes (RFC 1661 5.8) for one opening of LCP: answers the peer's, and finds a dead peer or a looped line. */
export class Echo {
  readonly #host: EchoHost;
  readonly #timer: Timer | undefined;
  #unanswered = 0;
  #ownEchoes = 0;

  constructor(host: EchoHost, intervalMs = DEFAULT_INTERVAL_MS) {
    this.#host = host;
    if (intervalMs > 0) this.#timer = every(host.clock, intervalMs, () => this.#probe());
  }

  /** Any frame shows life: on a slow, busy line the reply itself may be far back in a queue. */
  heard(): void {
    this.#unanswered = 0;
  }

  receive({ code, id, data }: Packet): void {
    const { lcp, magic } = this.#host;
    if (data.length < MAGIC_BYTES) return;
    if (code === CODE.ECHO_REPLY) {
      this.#ownEchoes = 0;
      this.#host.replied(id, data.subarray(MAGIC_BYTES));
    } else if (magic === 0 || data.readUInt32BE() !== magic) {
      lcp.sendTruncated({
        code: CODE.ECHO_REPLY,
        id,
        data: Buffer.concat([uint32(magic), data.subarray(MAGIC_BYTES)]),
      });
    } else if (++this.#ownEchoes >= OWN_ECHOES_ALLOWED) {
      this.#host.fail(failure('PPP_LOOPBACK_DETECTED'));
    }
  }

  stopProbing(): void {
    this.#timer?.cancel();
  }

  /** Returns the request's identifier. */
  send(payload: Uint8Array): number {
    const { lcp, magic } = this.#host;
    const id = lcp.nextId();
    lcp.send({ code: CODE.ECHO_REQUEST, id, data: Buffer.concat([uint32(magic), payload]) });
    return id;
  }

  #probe(): void {
    if (this.#unanswered++ >= MISSES_ALLOWED) this.#host.fail(failure('SERVER_NOT_RESPONDING'));
    else this.send(NO_BYTES);
  }
}
