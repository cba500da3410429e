import type { ConnectionState } from '../shared/connection.ts';
import type { DeviceKind } from '../shared/devices/settings.ts';
import type { AuthMethod, EntrySettings } from '../shared/entry.ts';

export const AUTH_LABELS: Record<AuthMethod, string> = { pap: 'PAP', 'chap-md5': 'CHAP' };

export const NETWORK_LABELS: Record<EntrySettings['net'], string> = {
  system: 'System interface',
  none: 'No network (test the login only)',
};

export const DEVICE_LABELS: Record<DeviceKind, string> = { modem: 'Modem', virtual: 'Virtual line' };

export const STATE_LABELS: Record<ConnectionState, string> = {
  opening: 'Preparing the modem',
  dialing: 'Dialling',
  answering: 'Answering',
  negotiating: 'Agreeing on the link',
  authenticating: 'Logging in',
  networking: 'Setting up the network',
  connected: 'Connected',
  disconnecting: 'Hanging up',
  ended: 'Call ended',
};
