import { z } from 'zod';
import { nameField } from '../fields.ts';

export const virtualSettingsSchema = z.strictObject({
  kind: z.literal('virtual'),
  name: nameField,
  /** The line's own numbers on the exchange, one for each TAPI address. */
  numbers: z
    .array(z.string().regex(/^\d{1,20}$/, 'A line’s number is digits only'))
    .min(1)
    .max(16)
    .default(['5550199']),
  channels: z.int().min(1).max(1024).default(2),
  /** Bit/s, at ten bits a byte. */
  speed: z.int().min(300).max(1_000_000_000).default(56_000),
});

export type VirtualSettings = z.output<typeof virtualSettingsSchema>;
