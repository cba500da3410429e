export type TraceDirection = 'sent' | 'received';

export type ControlLine = 'DTR' | 'RTS' | 'DCD' | 'CTS' | 'DSR' | 'RI';

/** One thing that happened on a call, as the layer that saw it reports it. No `text` ever holds a secret. */
export type TraceNote =
  | { kind: 'at'; direction: TraceDirection; text: string }
  | { kind: 'signal'; name: ControlLine; high: boolean }
  | { kind: 'oid' | 'indication' | 'info' | 'warning'; text: string }
  /** A whole frame without flags or FCS. It may hold a login, so it is redacted before it is kept. */
  | { kind: 'frame'; direction: TraceDirection; framing: 'ppp' | 'slip'; bytes: Uint8Array }
  /** Received bytes that made no frame, as they came off the line. */
  | { kind: 'discarded'; reason: string; bytes: Uint8Array };

export type TraceSink = (note: TraceNote) => void;
