import type { Clock, Timer } from '../../common/clock.ts';

/** What the line test needs of a PPP session. */
export interface EchoSession {
  /** The echo's identifier, or null if it cannot be sent. */
  sendEcho(payload: Buffer): number | null;
  on(name: 'echoReply', listener: (id: number, payload: Uint8Array) => void): () => void;
  on(name: 'closed', listener: () => void): () => void;
}

export interface Volley {
  payload(): Buffer;
  count: number;
  /** How many may be under way at once. */
  window: number;
  /** With no reply for this long, those under way are lost. */
  patienceMs: number;
  /** No more are sent after this long. */
  durationMs?: number;
  /** No more are sent after this many in a row were lost. */
  giveUpAfter?: number;
  /** Or after this many came back. */
  enough?: number;
}

export interface Outcome {
  /** Those whose fate is known: one that a hang-up overtook is not counted. */
  sent: number;
  replies: { at: number; delay: number; bytes: number }[];
}

/** Sends one volley of echoes. It resolves early, with what it has, when the signal aborts. */
export function fire(session: EchoSession, clock: Clock, signal: AbortSignal, volley: Volley): Promise<Outcome> {
  const { count, window, patienceMs, durationMs = Infinity, giveUpAfter = Infinity, enough = Infinity } = volley;
  const { promise, resolve } = Promise.withResolvers<Outcome>();
  const outcome: Outcome = { sent: 0, replies: [] };
  const underWay: { id: number; at: number; payload: Buffer }[] = [];
  const stopAt = clock.now() + durationMs;
  let lostInARow = 0;
  let timer: Timer | undefined;

  function finish(): void {
    timer?.cancel();
    unsubscribe();
    signal.removeEventListener('abort', finish);
    resolve(outcome);
  }

  function refill(): void {
    timer?.cancel();
    const mayGoOn = (): boolean =>
      !signal.aborted && clock.now() < stopAt && lostInARow < giveUpAfter && outcome.replies.length < enough;
    while (underWay.length < window && outcome.sent + underWay.length < count && mayGoOn()) {
      const payload = volley.payload();
      const id = session.sendEcho(payload);
      if (id === null) break;
      underWay.push({ id, at: clock.now(), payload });
    }
    if (underWay.length === 0 || signal.aborted) return finish();
    timer = clock.after(patienceMs, () => {
      lostInARow += underWay.length;
      outcome.sent += underWay.splice(0).length;
      refill();
    });
  }

  const unsubscribe = session.on('echoReply', (id, reply) => {
    // Some peers return only the start of the payload.
    const at = underWay.findIndex((echo) => echo.id === id && echo.payload.subarray(0, reply.length).equals(reply));
    if (at < 0) return;
    // A line keeps order, so those before it are lost.
    const settled = underWay.splice(0, at + 1);
    outcome.sent += settled.length;
    outcome.replies.push({ at: clock.now(), delay: clock.now() - settled[at]!.at, bytes: settled[at]!.payload.length });
    lostInARow = 0;
    refill();
  });
  signal.addEventListener('abort', finish);
  refill();
  return promise;
}
