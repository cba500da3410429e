import type { Command } from 'commander';
import type { Device } from '../../../../shared/devices/settings.ts';
import type { Context } from '../context.ts';
import { deviceFlags, type DeviceOptions } from '../device-options.ts';
import { table } from '../layout.ts';
import { findDevice } from '../lookup.ts';

type SaveOptions = DeviceOptions & { name?: string };

/** Flat, as entries are. */
const asJson = ({ id, settings }: Device): object => ({ id, ...settings });

async function list(context: Context): Promise<void> {
  const devices = await (await context.api()).call('devices.list', {});
  const lines = table(
    devices.map(({ settings }) => settings),
    {
      Name: ({ name }) => name,
      Kind: ({ kind }) => kind,
      Port: (settings) => ('port' in settings ? settings.port : null),
      'Bit/s': (settings) => ('baud' in settings ? settings.baud : settings.speed),
    },
    'There are no devices. Add one with: offhook devices add',
  );
  context.output.print(devices.map(asJson), lines);
}

async function save(context: Context, name: string, old: Device | undefined, options: SaveOptions): Promise<void> {
  const settings = deviceFlags.settings({ ...old?.settings, name }, options);
  const device = await (await context.api()).call('devices.save', { id: old?.id, settings });
  context.output.print(asJson(device), [`${old ? 'Saved' : 'Added'} ${device.settings.name}.`]);
}

export function addDevicesCommand(program: Command, context: Context): void {
  const devices = program.command('devices').description('list and edit modems and other devices');
  const find = async (name: string): Promise<Device> => findDevice(await context.api(), name);
  devices
    .command('list')
    .description('list the saved devices')
    .action(() => list(context));
  devices
    .command('show <name>')
    .description('show a device’s settings')
    .action(async (name: string) => {
      const device = await find(name);
      const { settings } = device;
      context.output.print(asJson(device), [`${settings.name} (${settings.kind})`, ...deviceFlags.describe(settings)]);
    });
  deviceFlags.addTo(
    devices
      .command('add <name>')
      .description('add a device')
      .action((name: string, options: SaveOptions) => save(context, name, undefined, options)),
  );
  deviceFlags.addTo(
    devices
      .command('edit <name>')
      .description('change the settings that are given, and no others')
      .option('--name <name>', 'rename the device')
      .action(async (name: string, options: SaveOptions) => {
        const device = await find(name);
        await save(context, options.name ?? device.settings.name, device, options);
      }),
  );
  devices
    .command('delete <name>')
    .description('delete a device')
    .action(async (name: string) => {
      const device = await find(name);
      await (await context.api()).call('devices.delete', { id: device.id });
      context.output.print(asJson(device), [`Deleted ${device.settings.name}.`]);
    });
}
