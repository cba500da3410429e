import { union } from '../ndis/contract/flags.ts';
import { LINEDEVCAPFLAGS } from '../ndis/contract/tapi-constants.ts';
import type { LineDevCaps } from '../ndis/contract/tapi-structures.ts';
import { BEARER_MODES, mediaModesOf } from './call-setup.ts';
import type { Line } from './line.ts';

const WAIT_FLAGS = { W: LINEDEVCAPFLAGS.DIALDIALTONE, '@': LINEDEVCAPFLAGS.DIALQUIET, $: LINEDEVCAPFLAGS.DIALBILLING };

export function devCapsOf(line: Line): LineDevCaps {
  const { settings } = line.config.refresh();
  const capabilities = line.device.capabilities();
  return {
    providerInfo: [settings.kind, 'Offhook'],
    lineName: settings.name,
    numAddresses: capabilities.addresses.length,
    bearerModes: union(capabilities.bearers.map((bearer) => BEARER_MODES[bearer])),
    maxRate: capabilities.maxRate,
    mediaModes: mediaModesOf(capabilities),
    devCapFlags: union([LINEDEVCAPFLAGS.CLOSEDROP, ...capabilities.dialWaits.map((wait) => WAIT_FLAGS[wait])]),
    maxNumActiveCalls: capabilities.channels,
  };
}
