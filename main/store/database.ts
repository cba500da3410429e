import Sqlite from 'better-sqlite3';
import { closeSync, mkdirSync, openSync } from 'node:fs';
import path from 'node:path';
import { messageOf, RasError } from '../../shared/ras-errors.ts';
import { MIGRATIONS } from './migrations.ts';

const BUSY_TIMEOUT_MS = 5000;

/** The SQLite file, with its errors turned into RAS failures. */
export class Database {
  readonly #sqlite: Sqlite.Database;
  readonly #statements = new Map<string, Sqlite.Statement>();

  constructor(dataFolder: string) {
    const file = path.join(dataFolder, 'offhook.db');
    try {
      mkdirSync(dataFolder, { recursive: true, mode: 0o700 });
      // SQLite gives its side files the mode of the main one.
      closeSync(openSync(file, 'a', 0o600));
      this.#sqlite = new Sqlite(file, { timeout: BUSY_TIMEOUT_MS });
      this.#sqlite.pragma('journal_mode = WAL');
      this.#sqlite.pragma('synchronous = FULL');
    } catch (error) {
      throw new RasError('CANNOT_OPEN_PHONEBOOK', { message: `${file} cannot be opened: ${messageOf(error)}.` });
    }
  }

  /** Comes before any other use. `seed` fills a new database, in the transaction that creates it. */
  migrate(seed: () => void): void {
    if (this.#version() !== MIGRATIONS.length) this.transaction(() => this.#migrate(seed));
  }

  all<Row>(sql: string, parameters: object = {}): Row[] {
    return this.#prepare(sql).all(parameters) as Row[];
  }

  get<Row>(sql: string, parameters: object = {}): Row | undefined {
    return this.#prepare(sql).get(parameters) as Row | undefined;
  }

  run(sql: string, parameters: object = {}): Sqlite.RunResult {
    return this.transaction(() => this.#prepare(sql).run(parameters));
  }

  /** Takes the write lock at once, so that another process cannot slip in between a read and a write. */
  transaction<Result>(work: () => Result): Result {
    try {
      return this.#sqlite.transaction(work).immediate();
    } catch (error) {
      if (!(error instanceof Sqlite.SqliteError)) throw error;
      throw new RasError('CANNOT_WRITE_PHONEBOOK', { message: `Nothing was saved: ${error.message}.` });
    }
  }

  close(): void {
    this.#sqlite.close();
  }

  #prepare(sql: string): Sqlite.Statement {
    const statement = this.#statements.get(sql) ?? this.#sqlite.prepare(sql);
    this.#statements.set(sql, statement);
    return statement;
  }

  #version(): number {
    return this.#sqlite.pragma('user_version', { simple: true }) as number;
  }

  #migrate(seed: () => void): void {
    const version = this.#version();
    if (version > MIGRATIONS.length) {
      throw new RasError('CANNOT_LOAD_PHONEBOOK', { message: 'The phonebook was written by a newer Offhook.' });
    }
    for (const migration of MIGRATIONS.slice(version)) this.#sqlite.exec(migration);
    this.#sqlite.pragma(`user_version = ${MIGRATIONS.length}`);
    if (version === 0) seed();
  }
}
