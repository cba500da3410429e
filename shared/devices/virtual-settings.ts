import { z } from 'zod';
import { lineOfText, nameField } from '../fields.ts';

const digits = z.string().regex(/^\d{1,20}$/, 'A number on the exchange is digits only');

export const virtualSettingsSchema = z.strictObject({
  kind: z.literal('virtual'),
  name: nameField,
  /** The line's own numbers on the exchange, one for each TAPI address. */
  numbers: z.array(digits).min(1).max(16).default(['5550199']),
  channels: z.int().min(1).max(1024).default(2),
  /** Bit/s, at ten bits a byte. */
  speed: z.int().min(300).max(1_000_000_000).default(56_000),
  /** One way. The two lines of a call add their delays, and their noise. */
  delayMs: z.int().min(0).max(10_000).default(0),
  /** The share of bits that noise flips. */
  bitErrorRate: z.number().min(0).max(0.1).default(0),
  /** The same seeds flip the same bits in every call. */
  noiseSeed: z.int().min(0).max(0xffffffff).default(1),
  /** Sent with the number as caller ID. */
  callerName: lineOfText(40).default(''),
  /** The number that a call with no address goes to. */
  hotLine: digits.nullable().default(null),
  barredPrefixes: z.array(digits).max(32).default([]),
  alwaysBusy: z.boolean().default(false),
  /** A caller who finds every channel taken sounds a tone that damages the data of calls that are not secured. */
  callWaiting: z.boolean().default(false),
});

export type VirtualSettings = z.output<typeof virtualSettingsSchema>;
