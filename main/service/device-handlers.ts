import { RasError } from '../../shared/ras-errors.ts';
import type { Context, Handlers } from './context.ts';

export function deviceHandlers(context: Context): Handlers<'devices'> {
  const { devices, entries } = context;
  return {
    'devices.list': () => devices.list(),

    'devices.save'({ id, settings }) {
      const name = settings.name.toLowerCase();
      if (devices.list().some((other) => other.id !== id && other.settings.name.toLowerCase() === name)) {
        throw new RasError('INVALID_PARAMETER', {
          message: `There is already a device named “${settings.name}”.`,
          hint: 'Choose another name.',
        });
      }
      const device = devices.save(settings, id);
      context.emit({ type: 'changed', what: 'devices' });
      return device;
    },

    async 'devices.delete'({ id }) {
      const [first, ...others] = entries.namesUsingDevice(id);
      if (first !== undefined) {
        throw new RasError('INVALID_PARAMETER', {
          message: `The entry “${first}”${others.length > 0 ? ` and ${others.length} more` : ''} would be left without a device.`,
          hint: 'Give each of them another device first.',
        });
      }
      await devices.delete(id);
      context.emit({ type: 'changed', what: 'devices' });
      return null;
    },
  };
}
