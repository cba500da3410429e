/** One back-off makes it the three seconds that RFC 6298 5.7 wants after a lost SYN. */
const INITIAL_MS = 1500;
const MIN_MS = 1000;
const PEER_ACK_DELAY_MS = 200;
const MAX_BACKED_OFF_MS = 60_000;

/** The retransmission timeout of RFC 6298. */
export class RoundTrip {
  shortest = Infinity;
  #smoothed: number | undefined;
  #variation = 0;
  #backOff = 1;

  sample(ms: number): void {
    this.#variation =
      this.#smoothed === undefined ? ms / 2 : 0.75 * this.#variation + Math.abs(this.#smoothed - ms) / 4;
    this.#smoothed = 0.875 * (this.#smoothed ?? ms) + ms / 8;
    this.shortest = Math.min(this.shortest, ms);
    this.#backOff = 1;
  }

  /** When silence is worth a probe (RFC 8985 7.2), though not yet a timeout. */
  probeTimeout(queueMs: number): number {
    return 2 * (this.#smoothed ?? INITIAL_MS) + PEER_ACK_DELAY_MS + queueMs;
  }

  backOff(): void {
    this.#backOff *= 2;
  }

  /**
   * A slow line takes far longer over a full segment than over the handshake that gave the first sample, so the
   * least timeout includes `queueMs`, the time that the line itself needs.
   */
  timeout(queueMs: number): number {
    const estimate = this.#smoothed === undefined ? INITIAL_MS : this.#smoothed + 4 * this.#variation;
    const base = Math.max(estimate, MIN_MS + queueMs);
    return Math.max(base, Math.min(base * this.#backOff, MAX_BACKED_OFF_MS));
  }
}
