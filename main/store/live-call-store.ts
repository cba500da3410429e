import Sqlite from 'better-sqlite3';
import { randomUUID } from 'node:crypto';
import { existsSync, rmSync } from 'node:fs';
import path from 'node:path';
import type { FinishedCall } from './call-store.ts';
import type { Database } from './database.ts';
import { createPrivateFile } from './private-file.ts';

/** Null while another connection holds the lock. */
function tryLock(file: string): Sqlite.Database | null {
  const lock = new Sqlite(file, { timeout: 0, fileMustExist: true });
  try {
    lock.pragma('journal_mode = MEMORY');
    return lock.exec('BEGIN EXCLUSIVE');
  } catch {
    lock.close();
    return null;
  }
}

/**
 * Calls in progress, as they would be logged if their process died now. A process holds a file lock while it has any:
 * unlike a process id, that cannot outlive it or be mistaken for another's.
 */
export class LiveCallStore {
  readonly #database: Database;
  readonly #dataFolder: string;
  readonly #owner = randomUUID();
  #lock: Sqlite.Database | null = null;

  constructor(database: Database, dataFolder: string) {
    this.#database = database;
    this.#dataFolder = dataFolder;
  }

  save(id: string, call: FinishedCall): void {
    if (!this.#lock) {
      createPrivateFile(this.#lockFile(this.#owner));
      this.#lock = tryLock(this.#lockFile(this.#owner));
    }
    const row = { id, owner: this.#owner, record: JSON.stringify(call) };
    this.#database.run('INSERT OR REPLACE INTO live_calls VALUES (:id, :owner, :record)', row);
  }

  remove(id: string): void {
    this.#database.run('DELETE FROM live_calls WHERE id = :id', { id });
  }

  /** Hands over the calls of processes that have died, and forgets them in the same transaction. */
  recover(log: (call: FinishedCall) => void): void {
    for (const { owner } of this.#database.all<{ owner: string }>('SELECT DISTINCT owner FROM live_calls')) {
      const file = this.#lockFile(owner);
      if (existsSync(file) && !tryLock(file)?.close()) continue;
      this.#database.transaction(() => {
        const query = 'DELETE FROM live_calls WHERE owner = :owner RETURNING record';
        const rows = this.#database.all<{ record: string }>(query, { owner });
        for (const { record } of rows) log(JSON.parse(record) as FinishedCall);
      });
      rmSync(file, { force: true });
    }
  }

  /** For when this process has no call left. */
  release(): void {
    if (!this.#lock) return;
    this.#lock.close();
    this.#lock = null;
    rmSync(this.#lockFile(this.#owner), { force: true });
  }

  #lockFile(owner: string): string {
    return path.join(this.#dataFolder, `calls-${path.basename(owner)}.lock`);
  }
}
