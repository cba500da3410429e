import { z } from 'zod';
import { modemSettingsSchema } from './serial-settings.ts';
import { virtualSettingsSchema } from './virtual-settings.ts';

export const deviceSettingsSchema = z.discriminatedUnion('kind', [modemSettingsSchema, virtualSettingsSchema]);

export type DeviceSettings = z.output<typeof deviceSettingsSchema>;
export type DeviceSettingsInput = z.input<typeof deviceSettingsSchema>;
export type DeviceKind = DeviceSettings['kind'];

export interface Device {
  id: string;
  settings: DeviceSettings;
}
