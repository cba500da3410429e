import { z } from 'zod';
import { CALL_DIRECTIONS, type CallRecord, type MonthTotals } from '../connection.ts';
import { idField } from '../fields.ts';
import { nothing, returning, searchField } from './method.ts';

export const MAX_CALLS_A_PAGE = 10_000;

export const callLogMethods = {
  /** Newest first. The search looks in names, numbers and users. */
  'calls.list': returning<CallRecord[]>()(
    z.strictObject({
      search: searchField,
      entryId: idField.optional(),
      number: z.string().max(200).optional(),
      direction: z.enum(CALL_DIRECTIONS).optional(),
      /** Whether the call came up. */
      outcome: z.enum(['connected', 'failed']).optional(),
      /** Started at or after, and before, these times. */
      from: z.int().optional(),
      to: z.int().optional(),
      limit: z.int().min(1).max(MAX_CALLS_A_PAGE).default(100),
      offset: z.int().min(0).default(0),
    }),
  ),
  'calls.get': returning<CallRecord>()(z.strictObject({ id: z.int() })),
  /** Newest first. */
  'calls.months': returning<MonthTotals[]>()(nothing),
  /** Forgets every finished call and its timeline. */
  'calls.clear': returning<null>()(nothing),
};
