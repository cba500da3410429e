import type { Frame } from '../frame.ts';

/** The sending half of a CCP method. Whatever it is given must then be sent, and in order. */
export interface Encoder {
  /** The data of a compressed frame, or null to send the packet as it is. */
  encode(protocol: number, data: Uint8Array): Buffer | null;
  /** The peer has lost step. */
  reset(): void;
}

export interface Decoder {
  /** `skip` drops this frame alone; after `out-of-step`, nothing decodes until both ends have reset. */
  decode(data: Buffer): Decoded | 'skip' | 'out-of-step';
  /** A packet that the peer sent as it was. */
  passed(frame: Frame): void;
  reset(): void;
}

export interface Decoded extends Frame {
  /** Frames before this one were lost. */
  afterLoss?: boolean;
}
