import { type Entry, settingsOf } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';
import { checkEntry } from '../ras/check-entry.ts';
import type { Context, Handlers } from './context.ts';
import { keepPassword, savedPassword } from './entry-passwords.ts';

const UNDO_DEPTH = 20;

export function entryHandlers(context: Context): Handlers<'entries'> {
  const { entries, devices } = context;
  let deleted: { entry: Entry; password: string | null }[] = [];

  async function finishSaving(entry: Entry, password?: string | null): Promise<Entry> {
    if (password !== undefined) entries.markPasswordSaved(entry.id, await keepPassword(context, entry, password));
    context.emit({ type: 'changed', what: 'entries' });
    return entries.get(entry.id);
  }

  return {
    'entries.list': (filter) => entries.list(filter),
    'entries.summary': () => entries.summary(),

    'entries.get'(key) {
      if ('id' in key) return entries.get(key.id);
      const entry = entries.findByName(key.name);
      if (entry) return entry;
      throw new RasError('CANNOT_FIND_PHONEBOOK_ENTRY', { message: `No entry is named “${printable(key.name)}”.` });
    },

    'entries.save'({ id, settings, password }) {
      checkEntry(settings);
      for (const { deviceId } of [settings, ...settings.extraLinks]) if (deviceId !== null) devices.get(deviceId);
      return finishSaving(entries.save(settings, id && entries.get(id).id), password);
    },

    async 'entries.duplicate'({ id }) {
      const original = entries.get(id);
      const password = await savedPassword(context, original);
      const name = entries.freeName(`${original.name.slice(0, 90)} copy`);
      return finishSaving(entries.save({ ...settingsOf(original), name }), password);
    },

    async 'entries.delete'({ id }) {
      const entry = entries.get(id);
      const password = await savedPassword(context, entry);
      entries.delete(id);
      await keepPassword(context, entry, null);
      deleted = [{ entry, password }, ...deleted].slice(0, UNDO_DEPTH);
      context.emit({ type: 'changed', what: 'entries' });
      return null;
    },

    'entries.restore'({ id }) {
      const found = deleted.find(({ entry }) => entry.id === id);
      if (!found)
        throw new RasError('CANNOT_FIND_PHONEBOOK_ENTRY', { message: 'That deletion can no longer be undone.' });
      const entry = entries.save({ ...settingsOf(found.entry), name: entries.freeName(found.entry.name) }, id);
      deleted = deleted.filter((other) => other !== found);
      return finishSaving(entry, found.password);
    },
  };
}
