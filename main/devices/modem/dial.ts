import type { ModemSettings } from '../../../shared/devices/serial-settings.ts';
import { RasError } from '../../../shared/ras-errors.ts';
import { STANDARD_GAP_MS, type AtChannel, type Reply } from './at-channel.ts';
import { connectFailure } from './results.ts';
import { SURE_COMMAND_LENGTH } from './set-up.ts';

/** No semicolon, letter or line end that would let a number run on into another command. */
const DIALABLE = /^[0-9A-D*#TP,!+W@$]*$/;
/** Dial tone, and the time by which our own deadline must trail the modem's. */
const MARGIN_MS = 10_000;

export function dialCommand(digits: string): string {
  if (!DIALABLE.test(digits)) throw new RasError('BAD_PHONE_NUMBER');
  // Cellular modems may refuse a tone or pulse modifier before a packet-data number.
  return /^([TP]|\*9[89][*#]|#777$)/.test(digits) ? `ATD${digits}` : `ATDT${digits}`;
}

/** S7 starts when dialling ends, so the modem must be given longer than both together. */
function dialDeadlineMs(command: string, carrierWaitMs: number): number {
  const count = (pattern: RegExp): number => command.match(pattern)?.length ?? 0;
  const digitMs = command.includes('P') ? 2000 : 250;
  return MARGIN_MS + command.length * digitMs + count(/[,!]/g) * 2000 + (1 + count(/[W@$]/g)) * carrierWaitMs;
}

/** Sends a command that should end in CONNECT, and returns that reply. */
export async function connect(
  channel: AtChannel,
  command: string,
  settings: ModemSettings,
  signal: AbortSignal,
): Promise<Reply> {
  const carrierWaitMs = settings.carrierWaitSeconds * 1000;
  await channel.pause(STANDARD_GAP_MS, signal);
  const startedAt = channel.clock.now();
  const unsubscribe = channel.on('sent', () => (channel.state = 'connecting'));
  const timeoutMs = dialDeadlineMs(command, carrierWaitMs);
  const reply = await channel.command(command, { timeoutMs, signal }).finally(unsubscribe);
  if (reply?.result === 'connect') return reply;

  // Most modems keep NO ANSWER for the @ modifier, and say NO CARRIER when a call rings out.
  const rangOut = !reply || (reply.result === 'noCarrier' && channel.clock.now() - startedAt >= carrierWaitMs);
  if (rangOut)
    throw new RasError('NO_ANSWER', { message: `No modem answered within ${settings.carrierWaitSeconds} s.` });
  if (reply.result === 'error' && command.length > SURE_COMMAND_LENGTH) throw new RasError('PHONE_NUMBER_TOO_LONG');
  throw new RasError(connectFailure(reply.result, reply.text));
}
