import { z } from 'zod';
import { lineOfText, nameField } from '../fields.ts';

const portSettings = {
  name: nameField,
  port: lineOfText(255).min(1, 'A port is needed'),
  baud: z.int().min(50).max(12_000_000).default(115_200),
  flowControl: z.enum(['hardware', 'software', 'none']).default('hardware'),
};

export const atCommandField = lineOfText(120).regex(/^AT[ -~]*$/i, 'A modem command starts with AT and is plain ASCII');

const initCommandField = atCommandField
  .refine((command) => !/\+CPIN\s*=/i.test(command), 'A PIN belongs in the keychain, not in a modem command')
  .refine((command) => !/^AT\s*D/i.test(command), 'A set-up command may not dial');

export const modemSettingsSchema = z.strictObject({
  kind: z.literal('modem'),
  ...portSettings,
  /** Sent after Offhook's own set-up, one at a time. */
  initCommands: z.array(initCommandField).max(16).default([]),
  speaker: z.enum(['off', 'dialing', 'on']).default('dialing'),
  waitForDialTone: z.boolean().default(true),
  carrierWaitSeconds: z.int().min(1).max(255).default(60),
});

export type ModemSettings = z.output<typeof modemSettingsSchema>;
