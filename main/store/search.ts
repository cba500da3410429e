import type { Database } from './database.ts';

const MANY_MATCHES = 500;

export const foldCase = (text: string): string => text.normalize().toLowerCase();

/** Numbers go in with and without their punctuation. The padding makes the last characters start a trigram too. */
export function searchText(words: string[], numbers: string[]): string {
  return foldCase([...words, ...numbers, ...numbers.map((number) => number.replace(/\D/g, '')), '', ''].join('\n'));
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
  const scan = { sql: 'instr(search_text, :search) > 0', search: text };
  if (text === '') return scan;
  const query =
    [...text].length >= 3
      ? `SELECT rowid AS id FROM ${table}_search WHERE ${table}_search MATCH :phrase`
      : `SELECT DISTINCT doc AS id FROM ${table}_trigrams WHERE term >= :text AND term <= :lastTrigram`;
  const matches = database.all<{ id: number }>(`${query} LIMIT ${MANY_MATCHES}`, {
    text,
    phrase: `"${text.replaceAll('"', '""')}"`,
    lastTrigram: `${text}\u{10ffff}\u{10ffff}`,
  });
  if (matches.length === MANY_MATCHES) return scan;
  return {
    sql: 'rowid IN (SELECT value FROM json_each(:search))',
    search: JSON.stringify(matches.map(({ id }) => id)),
  };
}
