// The members of each ndistapi.h and tapi.h family that Offhook uses: LINECALLSTATE.IDLE is LINECALLSTATE_IDLE.

export const LINE = {
  ADDRESSSTATE: 0,
  CALLINFO: 1,
  CALLSTATE: 2,
  LINEDEVSTATE: 8,
  NEWCALL: 500,
  CALLDEVSPECIFIC: 501,
} as const;

export const LINECALLSTATE = {
  IDLE: 0x1,
  OFFERING: 0x2,
  ACCEPTED: 0x4,
  DIALTONE: 0x8,
  DIALING: 0x10,
  RINGBACK: 0x20,
  BUSY: 0x40,
  CONNECTED: 0x100,
  PROCEEDING: 0x200,
  DISCONNECTED: 0x4000,
} as const;

export type CallStateName = keyof typeof LINECALLSTATE;

export const LINEDISCONNECTMODE = {
  NORMAL: 0x1,
  UNKNOWN: 0x2,
  REJECT: 0x4,
  BUSY: 0x20,
  NOANSWER: 0x40,
  BADADDRESS: 0x80,
  UNREACHABLE: 0x100,
  CONGESTION: 0x200,
  INCOMPATIBLE: 0x400,
  UNAVAIL: 0x800,
  NODIALTONE: 0x1000,
  TEMPFAILURE: 0x8000,
  BLOCKED: 0x20000,
} as const;

export const LINEBUSYMODE = { UNAVAIL: 0x8 } as const;
export const LINEDIALTONEMODE = { UNAVAIL: 0x20 } as const;

export const LINEBEARERMODE = {
  VOICE: 0x1,
  SPEECH: 0x2,
  MULTIUSE: 0x4,
  DATA: 0x8,
  ALTSPEECHDATA: 0x10,
  NONCALLSIGNALING: 0x20,
  PASSTHROUGH: 0x40,
} as const;

export const LINEMEDIAMODE = {
  UNKNOWN: 0x2,
  INTERACTIVEVOICE: 0x4,
  DATAMODEM: 0x10,
  G3FAX: 0x20,
  DIGITALDATA: 0x100,
} as const;

export const LINEADDRESSMODE = { ADDRESSID: 0x1, DIALABLEADDR: 0x2 } as const;
export const LINECALLSELECT = { LINE: 0x1, ADDRESS: 0x2, CALL: 0x4 } as const;
export const LINECALLORIGIN = { OUTBOUND: 0x1, INBOUND: 0x80 } as const;
export const LINECALLREASON = { DIRECT: 0x1 } as const;
export const LINEFEATURE = { MAKECALL: 0x8 } as const;
export const LINEADDRFEATURE = { MAKECALL: 0x2 } as const;
export const LINEADDRESSSHARING = { PRIVATE: 0x1 } as const;
export const LINEDEVSTATUSFLAGS = { CONNECTED: 0x1, INSERVICE: 0x4 } as const;

export const LINECALLPARAMFLAGS = {
  SECURE: 0x1,
  IDLE: 0x2,
  BLOCKID: 0x4,
  ORIGOFFHOOK: 0x8,
} as const;

export const LINEDEVCAPFLAGS = {
  MULTIPLEADDR: 0x10,
  CLOSEDROP: 0x20,
  DIALBILLING: 0x40,
  DIALQUIET: 0x80,
  DIALDIALTONE: 0x100,
} as const;

export const LINECALLFEATURE = {
  ACCEPT: 0x1,
  ANSWER: 0x4,
  DIAL: 0x40,
  DROP: 0x80,
  SECURECALL: 0x80000,
  SENDUSERUSER: 0x100000,
  SETCALLPARAMS: 0x200000,
} as const;

export const LINECALLPARTYID = {
  BLOCKED: 0x1,
  OUTOFAREA: 0x2,
  NAME: 0x4,
  ADDRESS: 0x8,
  UNKNOWN: 0x20,
  UNAVAIL: 0x40,
} as const;

export const LINECALLINFOSTATE = {
  OTHER: 0x1,
  DEVSPECIFIC: 0x2,
  RATE: 0x8,
  MEDIAMODE: 0x10,
  APPSPECIFIC: 0x20,
  CALLERID: 0x8000,
  CALLEDID: 0x10000,
  USERUSERINFO: 0x200000,
  DIALPARAMS: 0x4000000,
} as const;

export const LINEADDRCAPFLAGS = { SECURE: 0x4, BLOCKIDOVERRIDE: 0x10, DIALED: 0x20, PARTIALDIAL: 0x10000 } as const;

export const LINEDEVSTATE = {
  RINGING: 0x2,
  INSERVICE: 0x40,
  OUTOFSERVICE: 0x80,
  NUMCALLS: 0x800,
  CONFIGCHANGE: 0x200000,
} as const;

export const LINEADDRESSSTATE = { INUSEZERO: 0x4, INUSEONE: 0x8, NUMCALLS: 0x20 } as const;

/** Every bit that TAPI defines in those two families. */
export const ALL_LINE_STATES = 0x1ffffff;
export const ALL_ADDRESS_STATES = 0x1ff;
