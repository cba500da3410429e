import { z } from 'zod';
import type { CallRecord, Connection } from '../connection.ts';
import { type Device, deviceSettingsSchema } from '../devices/settings.ts';
import { type Entry, entrySettingsSchema } from '../entry.ts';
import { idField, secretField } from '../fields.ts';
import { returning } from './method.ts';

const nothing = z.strictObject({});
const byId = z.strictObject({ id: idField });

export interface AppInfo {
  dataFolder: string;
  /** Why passwords cannot be saved, or null when they can. */
  keychainProblem: string | null;
}

export const methods = {
  'app.info': returning<AppInfo>()(nothing),

  'entries.list': returning<Entry[]>()(nothing),
  'entries.save': returning<Entry>()(
    z.strictObject({
      /** Absent for a new entry. */
      id: idField.optional(),
      settings: entrySettingsSchema,
      /** Goes to the keychain. Null forgets the saved one; absent keeps it. */
      password: secretField.nullable().optional(),
    }),
  ),
  'entries.delete': returning<null>()(byId),

  'devices.list': returning<Device[]>()(nothing),
  'devices.save': returning<Device>()(z.strictObject({ id: idField.optional(), settings: deviceSettingsSchema })),
  'devices.delete': returning<null>()(byId),

  /** Newest first. */
  'calls.list': returning<CallRecord[]>()(
    z.strictObject({ limit: z.int().min(1).max(10_000).default(100), offset: z.int().min(0).default(0) }),
  ),

  /** The calls in progress in this process. */
  'connections.list': returning<Connection[]>()(nothing),
  /**
   * Returns once the call has started; `connection` events tell the rest, a failure included.
   * Fails with 703 when the entry has a user and no password is given or saved.
   */
  'connections.dial': returning<Connection>()(
    z.strictObject({
      entryId: idField.optional(),
      /** Used for this call instead of the saved entry's settings, or for an ad hoc call. */
      settings: entrySettingsSchema.optional(),
      /** A device for this call alone. */
      device: deviceSettingsSchema.optional(),
      password: secretField.optional(),
    }),
  ),
  /** Returns once the line is on hook and the call is logged. */
  'connections.hangUp': returning<null>()(byId),
};

export type MethodName = keyof typeof methods;
export type MethodInput<Name extends MethodName> = z.input<(typeof methods)[Name]['input']>;
export type ValidInput<Name extends MethodName> = z.output<(typeof methods)[Name]['input']>;
export type MethodResult<Name extends MethodName> = Required<(typeof methods)[Name]>['result'];
