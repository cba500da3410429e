import { type Command, Option } from 'commander';
import { type DeviceKind, type DeviceSettings, deviceSettingsSchema } from '../../../shared/devices/settings.ts';
import { type FlagWording, SettingFlags } from './setting-flags.ts';

export interface DeviceOptions {
  kind?: DeviceKind;
  port?: string;
}

const wording: FlagWording = {
  kind: null,
  name: null,
  port: ['--port <port>', 'a serial path, tcp://host:port or rfc2217://host:port'],
  baud: ['--baud <rate>', 'the port’s speed in bit/s'],
  flowControl: ['--flow-control <kind>', 'flow control on the port'],
  initCommands: ['--init <command>', 'an extra AT command for the modem'],
  speaker: ['--speaker <when>', 'when the modem’s speaker is on'],
  waitForDialTone: ['--wait-for-dial-tone', 'dial only after a dial tone'],
  carrierWaitSeconds: ['--carrier-wait <seconds>', 'how long to wait for the far modem'],
  numbers: ['--line-number <digits>', 'virtual: one of the line’s own numbers'],
  channels: ['--channels <count>', 'virtual: how many calls the line carries at once'],
  speed: ['--speed <rate>', 'virtual: the line’s speed in bit/s'],
};

class DeviceFlags extends SettingFlags {
  readonly #kinds: string[];

  constructor(schemas: readonly (typeof deviceSettingsSchema.options)[number][]) {
    super(schemas, wording);
    this.#kinds = schemas.map(({ shape }) => shape.kind.value);
  }

  override addTo(command: Command): void {
    command.addOption(new Option('--kind <kind>', 'the kind of device; modem unless given').choices(this.#kinds));
    super.addTo(command, 'Device settings');
  }

  /** A change of kind keeps the settings that both kinds have. */
  settings(base: Partial<DeviceSettings>, options: DeviceOptions): DeviceSettings {
    const kind = options.kind ?? base.kind ?? 'modem';
    const shape = deviceSettingsSchema.options.find((schema) => schema.shape.kind.value === kind)?.shape ?? {};
    const kept = Object.entries(base).filter(([key]) => key in shape);
    return this.apply(deviceSettingsSchema, { ...Object.fromEntries(kept), kind }, options);
  }
}

export const deviceFlags = new DeviceFlags(deviceSettingsSchema.options);

/** For the commands that take a device for one run: those kinds that are reached through a port. */
export const portFlags = new DeviceFlags(deviceSettingsSchema.options.filter(({ shape }) => 'port' in shape));
