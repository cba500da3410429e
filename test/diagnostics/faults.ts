import { seededRandom } from '../../main/common/random.ts';
import type { SimulatedClock } from '../support/simulated-clock.ts';

export const swallowFlowBytes = (bytes: Buffer) => Buffer.from(bytes.filter((byte) => byte !== 0x11 && byte !== 0x13));

export function bitErrors(rate: number) {
  const random = seededRandom(3);
  return (bytes: Buffer) =>
    Buffer.from(bytes.map((byte) => (random() < 8 * rate ? byte ^ (1 << (random() * 8)) : byte)));
}

/** Of every `period` bytes, the last `lost` find no room. */
export function overrun(period: number, lost: number) {
  let count = 0;
  return (bytes: Buffer) => Buffer.from(bytes.filter(() => count++ % period < period - lost));
}

/** A buffer that is emptied at a steady rate, and whose pleas to stop nobody hears. */
export function smallBuffer(clock: SimulatedClock, size: number, bytesPerSecond: number) {
  let level = 0;
  let at = 0;
  return (bytes: Buffer) => {
    level = Math.max(0, level - ((clock.now() - at) * bytesPerSecond) / 1000);
    at = clock.now();
    const taken = bytes.subarray(0, Math.floor(size - level));
    level += taken.length;
    return taken;
  };
}
