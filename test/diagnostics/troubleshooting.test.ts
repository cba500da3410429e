import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { RAS_ERRORS } from '../../shared/ras-errors.ts';

test('docs/troubleshooting.md lists every RAS number once, and no other', () => {
  const page = readFileSync(new URL('../../docs/troubleshooting.md', import.meta.url), 'utf8');
  const listed = [...page.matchAll(/^\| ([\d, ]+)\|/gm)].flatMap(([, numbers]) => numbers!.split(',').map(Number));
  expect(listed.sort()).toEqual(
    Object.values(RAS_ERRORS)
      .map(([code]) => code)
      .sort(),
  );
});
