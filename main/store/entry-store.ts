import { randomUUID } from 'node:crypto';
import { type Entry, type EntrySettings, entrySettingsSchema } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import type { Database } from './database.ts';

interface EntryRow {
  id: string;
  settings: string;
  password_saved: number;
}

/** Parsing fills in the defaults of settings that were added after the entry was saved. */
function toEntry(row: EntryRow): Entry {
  return {
    id: row.id,
    ...entrySettingsSchema.parse(JSON.parse(row.settings)),
    passwordSaved: row.password_saved === 1,
  };
}

export class EntryStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  list(): Entry[] {
    return this.#database.all<EntryRow>('SELECT * FROM entries ORDER BY name_key').map(toEntry);
  }

  get(id: string): Entry {
    const row = this.#database.get<EntryRow>('SELECT * FROM entries WHERE id = :id', { id });
    if (!row) throw new RasError('CANNOT_FIND_PHONEBOOK_ENTRY', { message: 'That entry no longer exists.' });
    return toEntry(row);
  }

  save(settings: EntrySettings, existingId?: string): Entry {
    return this.#database.transaction(() => {
      const id = existingId === undefined ? randomUUID() : this.get(existingId).id;
      const row = { id, nameKey: settings.name.normalize().toLowerCase(), settings: JSON.stringify(settings) };
      if (this.#database.get('SELECT 1 FROM entries WHERE name_key = :nameKey AND id <> :id', row)) {
        throw new RasError('INVALID_PARAMETER', {
          message: `There is already an entry named “${settings.name}”.`,
          hint: 'Choose another name.',
        });
      }
      this.#database.run(
        `INSERT INTO entries (id, name_key, settings) VALUES (:id, :nameKey, :settings)
         ON CONFLICT (id) DO UPDATE SET name_key = :nameKey, settings = :settings`,
        row,
      );
      return this.get(id);
    });
  }

  markPasswordSaved(id: string, saved: boolean): void {
    this.#database.run('UPDATE entries SET password_saved = :saved WHERE id = :id', { id, saved: Number(saved) });
  }

  namesUsingDevice(deviceId: string): string[] {
    return this.#database
      .all<{ name: string }>(
        `SELECT settings ->> 'name' AS name FROM entries WHERE settings ->> 'deviceId' = :deviceId ORDER BY name_key`,
        { deviceId },
      )
      .map(({ name }) => name);
  }

  delete(id: string): void {
    this.#database.run('DELETE FROM entries WHERE id = :id', { id });
  }
}
