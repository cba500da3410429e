/** Migration N takes a database from `user_version` N-1 to N. A released one is never edited: add another. */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE devices (
    id TEXT PRIMARY KEY,
    config BLOB NOT NULL
  ) STRICT;

  CREATE TABLE entries (
    id TEXT PRIMARY KEY,
    name_key TEXT NOT NULL UNIQUE,
    settings TEXT NOT NULL,
    password_saved INTEGER NOT NULL DEFAULT 0
  ) STRICT;

  CREATE TABLE calls (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    entry_id TEXT,
    name TEXT NOT NULL,
    number TEXT NOT NULL,
    direction TEXT NOT NULL,
    device TEXT NOT NULL,
    user TEXT NOT NULL,
    started_at INTEGER NOT NULL,
    connected_at INTEGER,
    ended_at INTEGER NOT NULL,
    speed INTEGER,
    link TEXT,
    bytes_sent INTEGER NOT NULL,
    bytes_received INTEGER NOT NULL,
    frames_sent INTEGER NOT NULL,
    frames_received INTEGER NOT NULL,
    errors INTEGER NOT NULL,
    code INTEGER NOT NULL,
    message TEXT NOT NULL,
    hint TEXT NOT NULL
  ) STRICT;
  CREATE INDEX calls_by_time ON calls (started_at);
  `,
];
