import { RasError } from '../../shared/ras-errors.ts';
import type { Database } from './database.ts';

/** Configuration blobs, opaque here: only the miniport reads and writes them. */
export class DeviceStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  ids(): string[] {
    return this.#database.all<{ id: string }>('SELECT id FROM devices ORDER BY rowid').map(({ id }) => id);
  }

  load(id: string): Uint8Array {
    const row = this.#database.get<{ config: Uint8Array }>('SELECT config FROM devices WHERE id = :id', { id });
    if (!row) throw new RasError('DEVICE_DOES_NOT_EXIST');
    return row.config;
  }

  save(id: string, config: Uint8Array): void {
    this.#database.run('INSERT INTO devices VALUES (:id, :config) ON CONFLICT DO UPDATE SET config = :config', {
      id,
      config,
    });
  }

  delete(id: string): void {
    this.#database.run('DELETE FROM devices WHERE id = :id', { id });
  }
}
