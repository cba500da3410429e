import { pinField } from '../../../shared/fields.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';
import { sleep, unlessAborted } from '../../common/clock.ts';
import type { AtChannel } from './at-channel.ts';

const QUERY_MS = 5000;
const POLL_MS = 1000;
const SIM_START_TRIES = 15;
export const REGISTRATION_WAIT_MS = 30_000;

export interface PinSource {
  /** The SIM's PIN, from the keychain or the user. */
  pin?: () => Promise<string | null>;
  /** The SIM has refused it, so it should be forgotten: three wrong tries lock a SIM. */
  onPinRefused?: () => void;
}

/** Unlocks a SIM, and never offers it the same wrong PIN twice. */
export class SimLock {
  readonly #source: PinSource;
  readonly #refused = new Set<string>();

  constructor(source: PinSource) {
    this.#source = source;
  }

  /** False if the modem knows of no SIM commands. Throws if the SIM cannot be used. */
  async unlock(channel: AtChannel, signal: AbortSignal): Promise<boolean> {
    let state = await simState(channel, signal);
    if (state === 'SIM PIN') {
      await this.#enterPin(channel, signal);
      state = await simState(channel, signal, 'SIM PIN');
    }
    if (state === null || state === 'READY' || /^SIM P(IN|UK)2$/.test(state)) return state !== null;
    if (state === 'ABSENT')
      throw simProblem('The modem finds no working SIM card.', 'Check that it is seated properly.');
    if (state === 'SIM PUK') {
      throw simProblem('The SIM is locked after too many wrong PINs.', 'Unlock it in a telephone, with its PUK.');
    }
    throw simProblem(`The SIM is not ready (${printable(state, 40)}).`, 'Try it in a telephone.');
  }

  async #enterPin(channel: AtChannel, signal: AbortSignal): Promise<void> {
    const pin = pinField.safeParse(await unlessAborted(Promise.resolve(this.#source.pin?.()), signal)).data;
    if (!pin)
      throw new RasError('INTERACTIVE_MODE', {
        message: 'The SIM needs its PIN.',
        hint: 'Enter the PIN for this device.',
      });
    if (!this.#refused.has(pin)) {
      // Not cancellable: whether it was wrong has to be known.
      const reply = await channel.command(`AT+CPIN="${pin}"`, { timeoutMs: 2 * QUERY_MS });
      if (reply?.result === 'ok') return;
      this.#refused.add(pin);
      this.#source.onPinRefused?.();
    }
    throw simProblem(
      'The SIM refused the PIN.',
      'It will not be tried again, since three wrong tries lock the SIM. Enter the right one.',
    );
  }
}

function simProblem(message: string, hint: string): RasError {
  return new RasError('PORT_NOT_CONFIGURED', { message, hint });
}

const SIM_ERRORS: [RegExp, string][] = [
  [/: ?(1[035]\b|SIM (not inserted|failure|wrong))/i, 'ABSENT'],
  [/: ?(11\b|SIM PIN req)/i, 'SIM PIN'],
  [/: ?(12\b|SIM PUK req)/i, 'SIM PUK'],
  [/: ?(14\b|SIM busy)/i, 'NOT READY'],
];

/** Waits while the SIM is starting, or is still in the state that it should be leaving. */
async function simState(channel: AtChannel, signal: AbortSignal, leaving?: string): Promise<string | null> {
  for (let tries = 1; ; tries++) {
    const reply = await channel.command('AT+CPIN?', { timeoutMs: QUERY_MS, signal });
    const stated = reply?.lines.map((line) => /^\+CPIN: ?"?([^"]+)/.exec(line)?.[1]).findLast(Boolean);
    const state = stated ?? SIM_ERRORS.find(([pattern]) => pattern.test(reply?.text ?? ''))?.[1] ?? null;
    if ((state !== 'NOT READY' && state !== leaving) || tries === SIM_START_TRIES) return state;
    await sleep(channel.clock, POLL_MS, signal);
  }
}

/** Null if the modem does not say. Throws if it is on no network by the deadline. */
export async function awaitRegistration(
  channel: AtChannel,
  waitMs: number,
  signal: AbortSignal,
): Promise<'home' | 'roaming' | null> {
  const deadline = channel.clock.now() + waitMs;
  for (;;) {
    const states: number[] = [];
    for (const name of ['+CREG', '+CEREG', '+CGREG']) {
      const reply = await channel.command(`AT${name}?`, { timeoutMs: QUERY_MS, signal });
      // The unsolicited form lacks the first field, so its second is absent or a location of four digits.
      const form = new RegExp(`^\\${name}: ?\\d, ?(\\d{1,2})(,|$)`);
      const state = reply?.lines.map((line) => form.exec(line)?.[1]).findLast(Boolean);
      if (state === '1' || state === '5') return state === '1' ? 'home' : 'roaming';
      if (state) states.push(Number(state));
    }
    if (states.length === 0) return null;
    if (states.includes(3) && !states.includes(2)) {
      throw new RasError('BLOCKED', {
        message: 'The mobile network refused to register this SIM.',
        hint: 'Check with the operator that the SIM is active, and allowed to roam here.',
      });
    }
    if (channel.clock.now() >= deadline) {
      throw new RasError('NO_DIALTONE', {
        message: 'The modem has found no mobile network.',
        hint: 'Check the aerial, or move to where there is coverage.',
      });
    }
    await sleep(channel.clock, POLL_MS, signal);
  }
}

/** In dBm; null where the modem does not know. */
export async function readReception(channel: AtChannel, signal: AbortSignal): Promise<number | null> {
  const reply = await channel.command('AT+CSQ', { timeoutMs: QUERY_MS, signal });
  const level = Number(reply?.lines.map((line) => /^\+CSQ: ?(\d+)/.exec(line)?.[1]).findLast(Boolean));
  return level <= 31 ? -113 + 2 * level : null;
}

/** `*99***3#` calls up context 3. */
export function apnCommand(apn: string, digits: string): string {
  const context = /^\*99\*[^*]*\*[^*]*\*(\d{1,2})#/.exec(digits)?.[1] ?? '1';
  return `+CGDCONT=${context},"IP","${apn}"`;
}
