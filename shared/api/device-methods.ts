import { z } from 'zod';
import { type Device, deviceSettingsSchema } from '../devices/settings.ts';
import { idField } from '../fields.ts';
import { byId, nothing, returning } from './method.ts';

export const deviceMethods = {
  'devices.list': returning<Device[]>()(nothing),
  'devices.save': returning<Device>()(z.strictObject({ id: idField.optional(), settings: deviceSettingsSchema })),
  'devices.delete': returning<null>()(byId),
};
