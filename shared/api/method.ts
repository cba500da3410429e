import { z } from 'zod';
import { idField } from '../fields.ts';

/** One API call: the schema that its input must pass and, as a type alone, its result. Both are plain JSON. */
export interface Method<Schema extends z.ZodType, Result> {
  input: Schema;
  result?: Result;
}

export function returning<Result>(): <Schema extends z.ZodType>(input: Schema) => Method<Schema, Result> {
  return (input) => ({ input });
}

export const nothing = z.strictObject({});
export const byId = z.strictObject({ id: idField });
export const searchField = z.string().trim().max(200).default('');
