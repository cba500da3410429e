import type { Clock, Timer } from '../../common/clock.ts';
import { LCP_FRAME_START } from './response-reader.ts';

const TAIL_LENGTH = 48;
/** The first framing seen decides, since a SLIP packet may well carry a capture of PPP. */
const FRAMING = new RegExp(`${LCP_FRAME_START.source}|\xc0[^!]`);
const BETWEEN_FRAMES = /~[\r\n]+NO CARRIER[ (\d:)]*[\r\n]/;
const AT_THE_END = /NO CARRIER[ (\d:)]*[\r\n]+$/;
/** A frame that merely holds the words goes on within this time, unless the line stalls at that very byte. */
const QUIET_MS = { frames: 1000, text: 500 };
const PROBE_MS = 1500;

export interface NoCarrierActions {
  /** Data sent to a modem in command state could be taken for commands. */
  holdOutput(held: boolean): void;
  send(text: string): void;
  lost(): void;
}

/**
 * Finds the end of a call in its data, for ports whose DCD tells nothing. The words alone prove little, since a
 * download or a bulletin board can hold them too. Between two PPP frames they can only be the modem's. Anywhere else
 * they must be followed by silence, and then the modem must answer AT.
 */
export class NoCarrierWatch {
  readonly #clock: Clock;
  readonly #actions: NoCarrierActions;
  readonly #numeric: boolean;
  #tail = '';
  #carriesPpp: boolean | undefined;
  #state: 'clear' | 'suspected' | 'probing' = 'clear';
  #timer: Timer | undefined;

  /** `numeric`: the modem gives its results as digits. */
  constructor(clock: Clock, numeric: boolean, actions: NoCarrierActions) {
    this.#clock = clock;
    this.#numeric = numeric;
    this.#actions = actions;
  }

  get holdsOutput(): boolean {
    return this.#state !== 'clear';
  }

  received(bytes: Buffer): void {
    const text = this.#tail + bytes.toString('latin1');
    this.#tail = text.slice(-TAIL_LENGTH);
    this.#carriesPpp ??= FRAMING.exec(text)?.[0].startsWith('~');
    if (this.#carriesPpp && BETWEEN_FRAMES.test(text)) return this.#actions.lost();
    if (this.#state === 'probing') {
      if (/^(AT\r)?\s*(OK|ERROR|0)[\r\n]/.test(text)) this.#actions.lost();
      return;
    }
    if (AT_THE_END.test(this.#tail) || (this.#numeric && this.#tail.endsWith('3\r'))) this.#suspect();
    else if (this.#state === 'suspected' && !/NO CARRIER\s+RING/.test(this.#tail)) this.#clear();
  }

  stop(): void {
    this.#timer?.cancel();
  }

  #suspect(): void {
    this.stop();
    this.#state = 'suspected';
    this.#actions.holdOutput(true);
    this.#timer = this.#clock.after(this.#carriesPpp ? QUIET_MS.frames : QUIET_MS.text, () => this.#probe());
  }

  #probe(): void {
    this.#state = 'probing';
    this.#tail = '';
    this.#actions.send('AT\r');
    this.#timer = this.#clock.after(PROBE_MS, () => {
      // A flag keeps the probe out of our next frame.
      if (this.#carriesPpp) this.#actions.send('~');
      this.#clear();
    });
  }

  #clear(): void {
    this.stop();
    this.#state = 'clear';
    this.#actions.holdOutput(false);
  }
}
