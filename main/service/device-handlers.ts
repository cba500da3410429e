import type { DeviceSettings } from '../../shared/devices/settings.ts';
import { invalid, RasError } from '../../shared/ras-errors.ts';
import { findPorts, identityToKeep } from '../devices/ports/discovery.ts';
import { foldCase } from '../store/search.ts';
import { Consoles } from './consoles.ts';
import type { Context, Handlers } from './context.ts';
import { pinAccount } from './device-registry.ts';

async function withUsbIdentity(settings: DeviceSettings, before?: DeviceSettings): Promise<DeviceSettings> {
  if (settings.kind === 'virtual') return settings;
  const known = !before ? settings.usb : before.kind !== 'virtual' && before.port === settings.port ? before.usb : null;
  return { ...settings, usb: identityToKeep(settings.port, known, await findPorts()) };
}

export function deviceHandlers(context: Context): Handlers<'devices'> {
  const { devices, entries, keychain, preferences } = context;
  const consoles = new Consoles(context);
  return {
    'devices.list': () => devices.list(),

    'devices.damaged': () => devices.damagedIds(),

    async 'devices.save'({ id, settings: given }) {
      const settings = await withUsbIdentity(given, devices.list().find((device) => device.id === id)?.settings);
      const name = foldCase(settings.name);
      if (devices.list().some((other) => other.id !== id && foldCase(other.settings.name) === name)) {
        throw invalid(`There is already a device named “${settings.name}”.`, 'Choose another name.');
      }
      const device = devices.save(settings, id);
      context.emit({ type: 'changed', what: 'devices' });
      return device;
    },

    async 'devices.delete'({ id }) {
      const [first, ...others] = entries.namesUsingDevice(id);
      if (first !== undefined) {
        throw invalid(
          `The entry “${first}”${others.length > 0 ? ` and ${others.length} more` : ''} would be left without a device.`,
          'Give each of them another device first.',
        );
      }
      const { name, kind } = devices.list().find((device) => device.id === id)?.settings ?? {};
      if (context.connections.list().some(({ status }) => status.device === name)) {
        throw new RasError('PORT_NOT_AVAILABLE', { message: `${name} is in a call.`, hint: 'Hang up first.' });
      }
      // A damaged device may have been a modem.
      const mayHavePin = kind === undefined || kind === 'modem';
      await consoles.release({ deviceId: id });
      await devices.delete(id);
      if (mayHavePin) await keychain.set(pinAccount(id), null).catch(() => {});
      const { dialIn } = preferences.get();
      if (dialIn.deviceIds.includes(id)) {
        preferences.save({ dialIn: { ...dialIn, deviceIds: dialIn.deviceIds.filter((other) => other !== id) } });
        context.emit({ type: 'changed', what: 'preferences' });
      }
      context.emit({ type: 'changed', what: 'devices' });
      return null;
    },

    'devices.ports': () => findPorts(),

    async 'devices.check'({ device, pin }) {
      await consoles.release(device);
      const { line } = devices.open(device, pin);
      return line.query({ type: 'check' }).finally(() => line.close());
    },

    'devices.command': ({ device, command }) => consoles.lineFor(device).query({ type: 'command', command }),

    'devices.release': ({ device }) => consoles.release(device).then(() => null),

    async 'devices.setPin'({ id, pin }) {
      await keychain.set(pinAccount(devices.get(id).id), pin).catch(() => {
        throw new RasError('CANNOT_WRITE_PHONEBOOK', {
          message: 'The PIN could not be changed in the keychain.',
          hint: 'Unlock the keychain, or enter the PIN each time that it is asked for.',
        });
      });
      return null;
    },

    'devices.hasPin': ({ id }) => keychain.get(pinAccount(id)).then(Boolean, () => false),
  };
}
