import { randomBytes } from 'node:crypto';
import type { DeviceCapabilities } from '../../devices/device.ts';
import { union } from '../../ndis/contract/flags.ts';
import { OID } from '../../ndis/contract/oids.ts';
import type { WanRequests } from '../../ndis/contract/requests.ts';
import { NdisError } from '../../ndis/contract/status.ts';
import {
  COMPTYPE,
  FRAMING,
  LINK_SPEED_UNIT,
  NdisWanHeader,
  NdisWanMedium,
  NdisWanQuality,
} from '../../ndis/contract/wan-constants.ts';
import type { Line } from '../line.ts';
import { MAX_FRAME_SIZE, OFFERED_FRAMING_BITS } from '../link-info.ts';
import type { Provider } from '../provider.ts';

const ETHER_TYPE_PREFIX = Buffer.of(0x80, 0, 0, 0);
/** The first byte of an Ethernet address that is unicast and locally administered. */
const LOCAL_UNICAST = 0x02;

export function wanRequests({ links }: Provider, lines: Line[]): WanRequests {
  const devices = (): DeviceCapabilities[] => lines.map((line) => line.device.capabilities());
  const endpoints = (): number => devices().reduce((sum, { channels }) => sum + channels, 0);
  const address = [LOCAL_UNICAST, ...randomBytes(5)];
  let headerFormat: number = NdisWanHeader.Native;

  return {
    [OID.GEN_LINK_SPEED]: () => Math.ceil(Math.max(0, ...devices().map(({ maxRate }) => maxRate)) / LINK_SPEED_UNIT),
    [OID.WAN_GET_INFO]: () => ({
      maxFrameSize: MAX_FRAME_SIZE,
      maxTransmit: 1,
      headerPadding: 0,
      tailPadding: 0,
      endpoints: endpoints(),
      framingBits: union([OFFERED_FRAMING_BITS, FRAMING.TAPI_PROVIDER]),
      desiredAccm: union(devices().map(({ desiredAccm }) => desiredAccm)),
    }),
    [OID.WAN_LINE_COUNT]: endpoints,
    // Only a line with a signalling channel of its own can carry user-user information.
    [OID.WAN_MEDIUM_SUBTYPE]: () =>
      devices().every(({ maxUserUserInfo }) => maxUserUserInfo > 0) ? NdisWanMedium.Isdn : NdisWanMedium.Serial,
    [OID.WAN_QUALITY_OF_SERVICE]: () => NdisWanQuality.Raw,
    [OID.WAN_PERMANENT_ADDRESS]: () => Uint8Array.from(address),
    [OID.WAN_CURRENT_ADDRESS]: () => Uint8Array.from(address),
    // Frames of every protocol are passed up, so there is nothing to keep.
    [OID.WAN_PROTOCOL_TYPE]: ({ protocolType: type }) => {
      const isEtherType = type.length === 6 && ETHER_TYPE_PREFIX.equals(type.subarray(0, 4));
      if (type.length !== 1 && !isEtherType) throw new NdisError('INVALID_DATA');
    },
    [OID.WAN_HEADER_FORMAT]: ({ format = headerFormat }) => {
      if (format !== NdisWanHeader.Native && format !== NdisWanHeader.Ethernet) throw new NdisError('INVALID_DATA');
      return (headerFormat = format);
    },

    [OID.WAN_GET_LINK_INFO]: ({ linkHandle }) => links.find(linkHandle).info,
    [OID.WAN_SET_LINK_INFO]: ({ linkHandle, ...info }) => links.find(linkHandle).setInfo(info),
    [OID.WAN_GET_STATS_INFO]: ({ linkHandle }) => links.find(linkHandle).stats,
    [OID.WAN_GET_COMP_INFO]: ({ linkHandle }) => {
      links.find(linkHandle);
      return { sendCapabilities: { compType: COMPTYPE.NONE }, recvCapabilities: { compType: COMPTYPE.NONE } };
    },
    [OID.WAN_SET_COMP_INFO]: ({ linkHandle, sendCapabilities, recvCapabilities }) => {
      links.find(linkHandle);
      if ([sendCapabilities, recvCapabilities].some(({ compType }) => compType !== COMPTYPE.NONE)) {
        throw new NdisError('INVALID_DATA');
      }
    },
  };
}
