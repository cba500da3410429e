import type { Database } from './database.ts';

/** The trigram index needs three characters. */
const SHORTEST_INDEXED = 3;
const MANY_MATCHES = 500;

export const foldCase = (text: string): string => text.normalize().toLowerCase();

/** Numbers go in twice, so that they are found with or without their punctuation. */
export function searchText(words: string[], numbers: string[]): string {
  return foldCase([...words, ...numbers, ...numbers.map((number) => number.replace(/\D/g, ''))].join('\n'));
}

/**
 * A condition on `table`'s rows, and the value of its `:search`. Few matches come from the index. Many are so close together that
 * walking the list's own order fills a page sooner than sorting them would.
 */
export function searchCondition(
  database: Database,
  table: 'entries' | 'calls',
  search: string,
): { sql: string; search: string } {
  const text = foldCase(search).replaceAll('\0', '');
  if ([...text].length >= SHORTEST_INDEXED) {
    const matches = database.all<{ rowid: number }>(
      `SELECT rowid FROM ${table}_search WHERE ${table}_search MATCH :phrase LIMIT ${MANY_MATCHES}`,
      { phrase: `"${text.replaceAll('"', '""')}"` },
    );
    if (matches.length < MANY_MATCHES) {
      const rowids = JSON.stringify(matches.map(({ rowid }) => rowid));
      return { sql: 'rowid IN (SELECT value FROM json_each(:search))', search: rowids };
    }
  }
  return { sql: 'instr(search_text, :search) > 0', search: text };
}
