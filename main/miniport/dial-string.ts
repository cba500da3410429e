import { failure } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';
import type { DeviceCapabilities } from '../devices/device.ts';
import { NdisError } from '../ndis/contract/status.ts';

const MAX_LENGTH = 256;
const LAYOUT = /[ ().-]/;
const ALWAYS_DIALABLE = /[0-9A-D*#TP,!+]/;
const WAITS = { W: 'TAPI_DIALDIALTONE', '@': 'TAPI_DIALQUIET', $: 'TAPI_DIALBILLING' } as const;

/**
 * Reduces an address to what a device may be given, so that no other text can reach a modem's command line. The
 * leftmost character that the device cannot dial decides the status.
 */
export function parseDialString(address: string, capabilities: DeviceCapabilities): string {
  if (address.length > MAX_LENGTH) throw new NdisError('TAPI_INVALADDRESS', failure('PHONE_NUMBER_TOO_LONG'));
  let digits = '';
  for (const character of address.replace(/[a-dtpw]/g, (letter) => letter.toUpperCase())) {
    if (LAYOUT.test(character)) continue;
    if (character === '?') throw new NdisError('TAPI_DIALPROMPT');
    if (character === 'W' || character === '@' || character === '$') {
      if (!capabilities.dialWaits.includes(character)) throw new NdisError(WAITS[character]);
    } else if (!ALWAYS_DIALABLE.test(character)) {
      throw new NdisError('TAPI_INVALADDRESS', `A number cannot hold “${printable(character)}”.`);
    }
    digits += character;
  }
  return digits;
}
