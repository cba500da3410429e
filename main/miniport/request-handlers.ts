import type { DeviceCapabilities } from '../devices/device.ts';
import { union } from '../ndis/contract/flags.ts';
import { newHandle } from '../ndis/contract/handles.ts';
import { OID } from '../ndis/contract/oids.ts';
import { DEVICE_CLASS, type GetIdRequest, type Requests } from '../ndis/contract/requests.ts';
import { NdisError } from '../ndis/contract/status.ts';
import { LINECALLSELECT } from '../ndis/contract/tapi-constants.ts';
import { FRAMING, LINK_SPEED_UNIT } from '../ndis/contract/wan-constants.ts';
import { devCapsOf } from './line-caps.ts';
import type { Line } from './line.ts';
import { FRAMING_BITS, MAX_FRAME_SIZE } from './link-info.ts';
import type { Provider } from './provider.ts';

/** Each handler finds what the request names and hands the work to it. */
export function requestHandlers(provider: Provider, lines: Line[]): Requests {
  const { devices, openLines, calls, links } = provider;
  const capabilities = (): DeviceCapabilities[] => lines.map((line) => line.device.capabilities());

  function configurable(deviceId: number, deviceClass: string): Line {
    const line = devices.find(deviceId);
    if (deviceClass.toLowerCase() !== DEVICE_CLASS.line) throw new NdisError('TAPI_INVALDEVICECLASS');
    return line;
  }

  function getId({ select, hdLine, hdCall, deviceClass }: GetIdRequest): number {
    const wanted = deviceClass.toLowerCase();
    if (select === LINECALLSELECT.CALL && wanted === DEVICE_CLASS.ndis) return calls.find(hdCall).openLink();
    if (select === LINECALLSELECT.LINE && wanted === DEVICE_CLASS.line) return openLines.find(hdLine).deviceId;
    throw new NdisError('TAPI_NODEVICE');
  }

  return {
    [OID.GEN_LINK_SPEED]: () => Math.round(Math.max(0, ...capabilities().map((it) => it.maxRate)) / LINK_SPEED_UNIT),
    [OID.WAN_GET_INFO]: () => ({
      maxFrameSize: MAX_FRAME_SIZE,
      maxTransmit: 1,
      headerPadding: 0,
      tailPadding: 0,
      endpoints: capabilities().reduce((sum, { channels }) => sum + channels, 0),
      framingBits: union([FRAMING_BITS, FRAMING.TAPI_PROVIDER]),
      desiredAccm: union(capabilities().map(({ desiredAccm }) => desiredAccm)),
    }),
    [OID.WAN_GET_LINK_INFO]: ({ linkHandle }) => ({ ...links.find(linkHandle).info }),
    [OID.WAN_SET_LINK_INFO]: ({ linkHandle, ...info }) => links.find(linkHandle).setInfo(info),
    [OID.WAN_GET_STATS_INFO]: ({ linkHandle }) => links.find(linkHandle).stats,

    [OID.TAPI_PROVIDER_INITIALIZE]: ({ deviceIdBase }) => {
      if (devices.size > 0) throw new NdisError('TAPI_RESOURCEUNAVAIL', 'The adapter has been started already.');
      for (const [index, line] of lines.entries()) {
        line.deviceId = deviceIdBase + index;
        devices.set(line.deviceId, line);
      }
      return { numLineDevs: lines.length, providerId: newHandle() };
    },
    [OID.TAPI_PROVIDER_SHUTDOWN]: async () => {
      devices.clear();
      await Promise.all(lines.map((line) => line.close()));
    },
    [OID.TAPI_GET_DEV_CAPS]: ({ deviceId }) => devCapsOf(devices.find(deviceId)),
    [OID.TAPI_GET_DEV_CONFIG]: ({ deviceId, deviceClass }) =>
      Buffer.from(configurable(deviceId, deviceClass).config.refresh().blob),
    [OID.TAPI_SET_DEV_CONFIG]: ({ deviceId, deviceClass, deviceConfig }) =>
      configurable(deviceId, deviceClass).config.replace(deviceConfig),
    [OID.TAPI_OPEN]: ({ deviceId, htLine }) => devices.find(deviceId).open(htLine),

    [OID.TAPI_CLOSE]: ({ hdLine }) => openLines.find(hdLine).close(),
    [OID.TAPI_SET_DEFAULT_MEDIA_DETECTION]: ({ hdLine, mediaModes }) =>
      openLines.find(hdLine).setMediaDetection(mediaModes),
    [OID.TAPI_MAKE_CALL]: (request) => openLines.find(request.hdLine).makeCall(request),
    [OID.TAPI_GET_ID]: getId,

    [OID.TAPI_ANSWER]: ({ hdCall }) => calls.find(hdCall).answer(),
    [OID.TAPI_DROP]: ({ hdCall }) => calls.find(hdCall).drop(),
    [OID.TAPI_CLOSE_CALL]: ({ hdCall }) => calls.find(hdCall).close(),
    [OID.TAPI_GET_CALL_INFO]: ({ hdCall }) => ({ ...calls.find(hdCall).info }),
    [OID.TAPI_GET_CALL_STATUS]: ({ hdCall }) => calls.find(hdCall).status,
  };
}
