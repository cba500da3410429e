import { type Entry, type EntrySettings, entrySettingsSchema } from '../../shared/entry.ts';

/** A deep copy of an entry's settings alone. */
export function settingsOf(entry: Entry): EntrySettings {
  return entrySettingsSchema.strip().parse(entry);
}

export function blankSettings(): EntrySettings {
  return { ...entrySettingsSchema.parse({ name: 'blank' }), name: '' };
}
