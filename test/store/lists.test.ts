import { expect, test } from 'vitest';
import { CallStore } from '../../main/store/call-store.ts';
import { Database } from '../../main/store/database.ts';
import { fillPhonebook, siteName } from '../support/large-phonebook.ts';
import { startTestService } from '../support/service.ts';
import { temporaryFolder } from '../support/temporary-folder.ts';

async function filled(entries: number, calls: number) {
  const dataFolder = temporaryFolder();
  fillPhonebook(dataFolder, entries, calls);
  return startTestService({ dataFolder });
}

test('a search finds the same entries as reading them all, whether it matches few or many', async () => {
  const { call } = await filled(700, 0);
  const all = await call('entries.list', {});
  for (const search of [
    '555',
    'pump',
    'ROUTER 0001',
    'er',
    'zq',
    '99',
    'p',
    '7',
    '55500123',
    '"',
    '%',
    'x" OR "pump',
    'nothing',
  ]) {
    const holds = ({ name, numbers, group }) =>
      [name, group, numbers[0], numbers[0].replace('-', '')].some((text) =>
        text.toLowerCase().includes(search.toLowerCase()),
      );
    expect(await call('entries.list', { search }), search).toEqual(all.filter(holds));
  }
  expect(await call('entries.list', { group: 'North', favourites: true, limit: 2, offset: 1 })).toEqual(
    all.filter(({ group, favourite }) => group === 'North' && favourite).slice(1, 3),
  );
  expect(await call('entries.summary', {})).toMatchObject({
    total: 700,
    favourites: 14,
    groups: { 0: { name: 'East', count: 175 } },
  });
});

test('a search follows edits and deletions, in any alphabet', async () => {
  const { call } = await startTestService();
  const found = async (search: string) => (await call('entries.list', { search })).map(({ name }) => name);
  const { id } = await call('entries.save', { settings: { name: 'Ærø', notes: 'Ключ под ковриком' } });
  expect([await found('æRØ'), await found('КОВРИК')]).toEqual([['Ærø'], ['Ærø']]);
  await call('entries.save', { id, settings: { name: 'Quay' } });
  expect([await found('коврик'), await found('ø'), await found('quay'), await found('ay')]).toEqual([
    [],
    [],
    ['Quay'],
    ['Quay'],
  ]);
  await call('entries.delete', { id });
  expect(await found('quay')).toEqual([]);
});

test('calls are filtered, totalled by month, and cleared', async () => {
  const { call } = await filled(10, 700);
  const all = await call('calls.list', { limit: 1000 });
  const [from, to] = [all[300]!.startedAt, all[100]!.startedAt];
  expect(await call('calls.list', { outcome: 'failed', from, to })).toEqual(
    all.slice(101, 301).filter(({ code }) => code === 676),
  );
  expect(await call('calls.list', { search: siteName(3), limit: 5 })).toEqual(
    all.filter(({ name }) => name === siteName(3)).slice(0, 5),
  );
  expect(await call('calls.list', { direction: 'incoming' })).toEqual([]);

  const months = await call('calls.months', {});
  const sum = (member) => months.reduce((total, month) => total + month[member], 0);
  expect(['calls', 'failures', 'seconds', 'bytesSent'].map(sum)).toEqual([700, 100, 600 * 180, 600 * 4200]);
  await call('calls.clear', {});
  expect([await call('calls.list', { search: 'pump' }), await call('calls.months', {})]).toEqual([[], []]);
});

test('only the latest 500 calls keep their timelines', () => {
  const dataFolder = temporaryFolder();
  fillPhonebook(dataFolder, 1, 1);
  const database = new Database(dataFolder);
  const calls = new CallStore(database);
  const { id, ...record } = calls.get(1);
  const ids = database.transaction(() => Array.from({ length: 502 }, () => calls.add(record, Uint8Array.of(id))));
  expect(ids.filter((id) => calls.trace(id))).toEqual(ids.slice(2));
  database.close();
});
