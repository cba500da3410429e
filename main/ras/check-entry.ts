import type { EntrySettings, ProtocolSettings } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { parseScript } from './script/parse-script.ts';

export const SLIP_NEEDS_ADDRESS = {
  message: 'SLIP cannot ask for an address, and none is set.',
  hint: 'Set the local address, or have the login script set it.',
};

function refuse(message: string, hint: string): never {
  throw new RasError('INVALID_PARAMETER', { message, hint });
}

export function checkProtocol({ encryption, framing, authMethods }: ProtocolSettings): void {
  if (encryption !== 'required') return;
  if (framing !== 'ppp') refuse('SLIP cannot be encrypted.', 'Use PPP, or stop requiring encryption.');
  if (!authMethods.some((method) => method.startsWith('mschap'))) {
    refuse('Encryption takes its keys from an MS-CHAP login.', 'Allow MS-CHAPv2, or stop requiring encryption.');
  }
}

/** Refuses settings that cannot work together, before a call is paid for. */
export function checkEntry(entry: EntrySettings): void {
  checkProtocol(entry);
  if (entry.script) parseScript(entry.script);
  if (entry.forwards.length > 0 && entry.net === 'system') {
    refuse('Forwarded ports need the proxy.', 'Choose the proxy, or remove them.');
  }
  if (entry.extraLinks.length > 0 && (entry.framing !== 'ppp' || entry.script)) {
    refuse('Multilink needs PPP with no login script.', 'Remove the further lines, or the script.');
  }
  if (
    entry.framing !== 'ppp' &&
    entry.mode === 'network' &&
    entry.localAddress === null &&
    entry.script?.format !== 'scp'
  ) {
    refuse(SLIP_NEEDS_ADDRESS.message, SLIP_NEEDS_ADDRESS.hint);
  }
}

export function passwordNeeded(user: string): RasError {
  return new RasError('INTERACTIVE_MODE', { message: `A password is needed${user && ` for ${user}`}.` });
}
