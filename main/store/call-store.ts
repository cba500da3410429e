import type { CallRecord, LinkDetails } from '../../shared/connection.ts';
import type { Database } from './database.ts';

type CallRow = Omit<CallRecord, 'link'> & { link: string | null };

// prettier-ignore
const MEMBERS = [
  'entryId', 'name', 'number', 'direction', 'device', 'user', 'startedAt', 'connectedAt', 'endedAt', 'speed', 'link',
  'bytesSent', 'bytesReceived', 'framesSent', 'framesReceived', 'errors', 'code', 'message', 'hint',
] as const satisfies (keyof CallRecord)[];

const column = (member: string): string => member.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
const SELECT = `SELECT id, ${MEMBERS.map((member) => `${column(member)} AS ${member}`).join()} FROM calls`;
const INSERT = `INSERT INTO calls (${MEMBERS.map(column).join()}) VALUES (${MEMBERS.map((member) => `:${member}`).join()})`;

export class CallStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  add(call: Omit<CallRecord, 'id'>): number {
    return Number(
      this.#database.run(INSERT, { ...call, link: call.link && JSON.stringify(call.link) }).lastInsertRowid,
    );
  }

  list(page: { limit: number; offset: number }): CallRecord[] {
    return this.#database
      .all<CallRow>(`${SELECT} ORDER BY started_at DESC, id DESC LIMIT :limit OFFSET :offset`, page)
      .map((row) => ({ ...row, link: row.link === null ? null : (JSON.parse(row.link) as LinkDetails) }));
  }
}
