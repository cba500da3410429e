import { failure, type Failure } from '../../../shared/ras-errors.ts';
import type { Clock } from '../../common/clock.ts';
import type { VirtualLine } from './virtual-line.ts';

/** The directory of a small digital exchange in this process. A number is in service while its line listens. */
export class Exchange {
  readonly clock: Clock;
  readonly #directory = new Map<string, VirtualLine>();

  constructor(clock: Clock) {
    this.clock = clock;
  }

  lineFor(number: string): VirtualLine | undefined {
    return this.#directory.get(number);
  }

  /** Takes all of the numbers, or none and says why. */
  register(line: VirtualLine, numbers: string[]): Failure | null {
    const taken = numbers.find((number) => this.#directory.has(number));
    if (taken !== undefined) {
      return failure('PORT_NOT_AVAILABLE', {
        message: `Another virtual line is taking calls on ${taken}.`,
        hint: 'Give this line a number of its own.',
      });
    }
    for (const number of numbers) this.#directory.set(number, line);
    return null;
  }

  unregister(line: VirtualLine, numbers: string[]): void {
    for (const number of numbers) if (this.#directory.get(number) === line) this.#directory.delete(number);
  }
}
