import { z } from 'zod';
import { idField, lineOfText, nameField, phoneNumberField } from './fields.ts';

export const AUTH_METHODS = ['pap', 'chap-md5'] as const;
export type AuthMethod = (typeof AUTH_METHODS)[number];

export const NETWORK_MODES = ['system', 'none'] as const;

export const entrySettingsSchema = z.strictObject({
  name: nameField,
  /** The first is the main number; the rest are alternates. */
  numbers: z.array(phoneNumberField.min(1, 'A number cannot be empty')).max(16).default([]),
  user: lineOfText(255).default(''),
  /** Null means any free modem. */
  deviceId: idField.nullable().default(null),
  authMethods: z
    .array(z.enum(AUTH_METHODS))
    .min(1, 'Allow at least one login method')
    .max(AUTH_METHODS.length)
    .default([...AUTH_METHODS]),
  net: z.enum(NETWORK_MODES).default('system'),
  /** With a system interface: take the default route and DNS. */
  defaultRoute: z.boolean().default(true),
  localAddress: z.ipv4().nullable().default(null),
  remoteAddress: z.ipv4().nullable().default(null),
});

export type EntrySettings = z.output<typeof entrySettingsSchema>;
export type EntrySettingsInput = z.input<typeof entrySettingsSchema>;

export interface Entry extends EntrySettings {
  id: string;
  /** Whether the keychain holds its password. */
  passwordSaved: boolean;
}
