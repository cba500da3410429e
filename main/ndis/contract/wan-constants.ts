/** The framing bits of ndiswan.h, under their whole names. */
export const FRAMING = {
  PPP_FRAMING: 0x100,
  PPP_COMPRESS_ADDRESS_CONTROL: 0x200,
  PPP_COMPRESS_PROTOCOL_FIELD: 0x400,
  PPP_ACCM_SUPPORTED: 0x800,
  SLIP_FRAMING: 0x1000,
  SLIP_VJ_COMPRESSION: 0x2000,
  SLIP_VJ_AUTODETECT: 0x4000,
  PASS_THROUGH_MODE: 0x10000000,
  TAPI_PROVIDER: 0x80000000,
} as const;

export const WAN_ERROR = {
  CRC: 0x1,
  FRAMING: 0x2,
  HARDWAREOVERRUN: 0x4,
  BUFFEROVERRUN: 0x8,
  TIMEOUT: 0x10,
  ALIGNMENT: 0x20,
} as const;

export const NdisWanQuality = { Raw: 0, ErrorControl: 1, Reliable: 2 } as const;
export const NdisWanMedium = { Isdn: 2, Serial: 3 } as const;
export const NdisWanHeader = { Native: 0, Ethernet: 1 } as const;
export const COMPTYPE = { NONE: 255 } as const;

/** Link speeds are counted in these many bit/s. */
export const LINK_SPEED_UNIT = 100;
