export interface Timer {
  cancel(): void;
}

/** Time is injected everywhere, so that protocol and modem tests run on a simulated clock. */
export interface Clock {
  /** Monotonic milliseconds, for durations. */
  now(): number;
  /** Milliseconds since 1970, for records. */
  wallTime(): number;
  after(ms: number, callback: () => void): Timer;
}

export const systemClock: Clock = {
  now: () => performance.now(),
  wallTime: () => Date.now(),
  after(ms, callback) {
    // setTimeout waits at least a millisecond, which would cap an unpaced virtual line.
    if (ms <= 0) {
      const immediate = setImmediate(callback);
      return { cancel: () => clearImmediate(immediate) };
    }
    const timeout = setTimeout(callback, ms);
    return { cancel: () => clearTimeout(timeout) };
  },
};

export function every(clock: Clock, ms: number, callback: () => void): Timer {
  const tick = (): void => {
    timer = clock.after(ms, tick);
    callback();
  };
  let timer = clock.after(ms, tick);
  return { cancel: () => timer.cancel() };
}

/** Rejects with the signal's reason as soon as it aborts. */
export async function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  const timer = clock.after(ms, resolve);
  try {
    await unlessAborted(promise, signal);
  } finally {
    timer.cancel();
  }
}

/** Stops waiting for `work` after `ms`. The work itself is not cancelled. */
export async function withDeadline<T>(clock: Clock, ms: number, work: Promise<T>, onLate: () => Error): Promise<T> {
  const late = Promise.withResolvers<never>();
  const timer = clock.after(ms, () => late.reject(onLate()));
  try {
    return await Promise.race([work, late.promise]);
  } finally {
    timer.cancel();
  }
}

/** Rejects with the signal's reason, whenever that is. */
export function untilAborted(signal: AbortSignal): Promise<never> {
  return unlessAborted(new Promise<never>(() => {}), signal);
}

/** Resolves instead, for work whose ordinary end is to be stopped. */
export function whenAborted(signal: AbortSignal): Promise<unknown> {
  return signal.aborted ? Promise.resolve() : new Promise((resolve) => signal.addEventListener('abort', resolve));
}

/** Stops waiting for `work` when the signal aborts. The work itself is not cancelled. */
export async function unlessAborted<T>(work: Promise<T>, signal?: AbortSignal): Promise<T> {
  if (!signal) return work;
  const aborted = Promise.withResolvers<never>();
  const onAbort = (): void => aborted.reject(signal.reason);
  if (signal.aborted) onAbort();
  signal.addEventListener('abort', onAbort);
  try {
    return await Promise.race([aborted.promise, work]);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}
