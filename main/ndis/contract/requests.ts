import type { HdCall, HdLine, HtCall, HtLine, LinkHandle } from './handles.ts';
import type { OID, Oid } from './oids.ts';
import type { LineCallInfo, LineCallParams, LineCallStatus, LineDevCaps } from './tapi-structures.ts';
import type { LinkInfo, WanInfo, WanStats } from './wan-structures.ts';

type Nothing = Record<string, never>;
type OnDevice = { deviceId: number };
type OnLine = { hdLine: HdLine };
type OnCall = { hdCall: HdCall };
type OnLink = { linkHandle: LinkHandle };
type WithUserUserInfo = { userUserInfo?: Uint8Array };
type WithDeviceClass = { deviceClass: string };

export type MakeCallRequest = OnLine & {
  htCall: HtCall;
  destAddress: string;
  /** True means that `lineCallParams` is ignored. */
  useDefaultLineCallParams: boolean;
  lineCallParams: LineCallParams;
};

/** `select` says which of the other members count. */
export type GetIdRequest = WithDeviceClass & { select: number; hdLine?: HdLine; addressId?: number; hdCall?: HdCall };

/**
 * Every request, as a function from its IN members to its OUT members. Returning is SUCCESS, a promise is PENDING, and
 * any other status is an NdisError.
 */
export interface Requests {
  [OID.GEN_LINK_SPEED](request: Nothing): number;
  [OID.WAN_GET_INFO](request: Nothing): WanInfo;
  [OID.WAN_GET_LINK_INFO](request: OnLink): LinkInfo;
  [OID.WAN_SET_LINK_INFO](request: OnLink & LinkInfo): void;
  [OID.WAN_GET_STATS_INFO](request: OnLink): WanStats;

  [OID.TAPI_PROVIDER_INITIALIZE](request: { deviceIdBase: number }): { numLineDevs: number; providerId: number };
  [OID.TAPI_PROVIDER_SHUTDOWN](request: Nothing): Promise<void>;
  [OID.TAPI_GET_DEV_CAPS](request: OnDevice & { extVersion: number }): LineDevCaps;
  [OID.TAPI_GET_DEV_CONFIG](request: OnDevice & WithDeviceClass): Uint8Array;
  [OID.TAPI_SET_DEV_CONFIG](request: OnDevice & WithDeviceClass & { deviceConfig: Uint8Array }): void;
  [OID.TAPI_OPEN](request: OnDevice & { htLine: HtLine }): HdLine;

  [OID.TAPI_CLOSE](request: OnLine): Promise<void>;
  [OID.TAPI_SET_DEFAULT_MEDIA_DETECTION](request: OnLine & { mediaModes: number }): Promise<void>;
  [OID.TAPI_MAKE_CALL](request: MakeCallRequest): HdCall;
  [OID.TAPI_GET_ID](request: GetIdRequest): number;

  [OID.TAPI_ANSWER](request: OnCall & WithUserUserInfo): void;
  [OID.TAPI_DROP](request: OnCall & WithUserUserInfo): Promise<void>;
  [OID.TAPI_CLOSE_CALL](request: OnCall): Promise<void>;
  [OID.TAPI_GET_CALL_INFO](request: OnCall): LineCallInfo;
  [OID.TAPI_GET_CALL_STATUS](request: OnCall): LineCallStatus;
}

export type RequestOf<O extends Oid> = Parameters<Requests[O]>[0];
export type ReplyOf<O extends Oid> = ReturnType<Requests[O]>;

/** The device classes of GET_ID and the configuration requests. Letter case does not count. */
export const DEVICE_CLASS = { line: 'tapi/line', ndis: 'ndis' } as const;
