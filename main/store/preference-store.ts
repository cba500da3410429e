import { type Preferences, preferencesSchema } from '../../shared/preferences.ts';
import type { Database } from './database.ts';

/** One row for each preference that has been set, so that two processes can change different ones. */
export class PreferenceStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  get(): Preferences {
    const rows = this.#database.all<{ name: string; value: string }>('SELECT * FROM preferences');
    return preferencesSchema.parse(Object.fromEntries(rows.map(({ name, value }) => [name, JSON.parse(value)])));
  }

  save(changes: Partial<Preferences>): Preferences {
    return this.#database.transaction(() => {
      for (const [name, value] of Object.entries(changes)) {
        const row = { name, value: JSON.stringify(value) };
        this.#database.run('INSERT OR REPLACE INTO preferences VALUES (:name, :value)', row);
      }
      return this.get();
    });
  }
}
