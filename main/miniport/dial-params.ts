import type { DialTiming } from '../devices/device.ts';
import type { LineDialParams } from '../ndis/contract/tapi-structures.ts';

// Within what a V.250 modem's registers hold: S8, S11 and S6.
export const MIN_DIAL_PARAMS = { dialPause: 100, dialSpeed: 50, digitDuration: 50, waitForDialtone: 2_000 };
export const MAX_DIAL_PARAMS = { dialPause: 60_000, dialSpeed: 255, digitDuration: 255, waitForDialtone: 60_000 };
export const DEFAULT_DIAL_PARAMS = { dialPause: 2_000, dialSpeed: 95, digitDuration: 95, waitForDialtone: 2_000 };

/** Null where every member is 0, which leaves the device's own timing alone. */
export function timingFor(params: LineDialParams | undefined): DialTiming | null {
  if (!params || !Object.values(params).some(Boolean)) return null;
  const clamped = (name: keyof LineDialParams): number =>
    Math.min(Math.max(params[name] || DEFAULT_DIAL_PARAMS[name], MIN_DIAL_PARAMS[name]), MAX_DIAL_PARAMS[name]);
  return {
    pause: clamped('dialPause'),
    digitGap: clamped('dialSpeed'),
    digitDuration: clamped('digitDuration'),
    waitForDialTone: clamped('waitForDialtone'),
  };
}

export function dialParamsOf(timing: DialTiming | null): LineDialParams {
  if (!timing) return { ...DEFAULT_DIAL_PARAMS };
  const { pause, digitGap, digitDuration, waitForDialTone } = timing;
  return { dialPause: pause, dialSpeed: digitGap, digitDuration, waitForDialtone: waitForDialTone };
}
