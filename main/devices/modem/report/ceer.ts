import { printable } from '../../../../shared/text.ts';
import type { Findings } from './findings.ts';

/** By their numbers in 3GPP TS 24.008, and by the words that makers put them in. */
// prettier-ignore
const CAUSES: [code: number, words: RegExp, kind: Findings['causeKind'], sentence: string][] = [
  [27, /unknown APN|missing.*APN/i, 'network', 'The mobile network does not know the APN.'],
  [29, /authentication/i, 'network', 'The mobile network refused the user name or password.'],
  [33, /not subscribed/i, 'network', 'The subscription does not include this service or APN.'],
  [16, /normal/i, 'remote', 'The call was cleared normally.'],
  [36, /regular deactivation/i, 'remote', 'The data session was closed normally.'],
  [17, /user busy/i, 'remote', 'The number was busy.'],
  [21, /call rejected/i, 'remote', 'The other side rejected the call.'],
];

/** AT+CEER: free text, a cause, or Cinterion's `location,cause,service`. */
export function parseCeer(lines: string[]): Findings {
  const text = lines.map((line) => /^\+CEER: *(.+)/.exec(line)?.[1]).find(Boolean);
  if (!text || /^[0, ]+$|no (cause|report|error)/i.test(text)) return {};
  const code = Number(/^(?:\d+, ?)?(\d+)(?:, ?\d+)?$/.exec(text)?.[1]);
  const cause = CAUSES.find(([number, words]) => number === code || words.test(text));
  if (cause) return { causeKind: cause[2], cause: cause[3] };
  return { causeKind: 'network', cause: `The mobile network gives the cause as “${printable(text, 80)}”.` };
}
