import { z } from 'zod';
import { isPrintable } from './text.ts';

export function lineOfText(maxLength: number): z.ZodString {
  return z.string().trim().max(maxLength).refine(isPrintable, 'Control characters are not allowed');
}

export const nameField = lineOfText(100).min(1, 'A name is needed');
/** The name of a copy, cut short enough to stay a name. The first keeps its own. */
export const numberedName = (name: string, copy: number): string =>
  copy === 1 ? name : `${name.slice(0, 90)} ${copy}`;

export const idField = z.string().min(1).max(64);
export const secretField = z.string().max(255);

/** Only the characters of TAPI's dialable and canonical forms, so that no number can hold another modem command. */
export const phoneNumberField = z
  .string()
  .trim()
  .max(128)
  .regex(/^[0-9A-Da-d*#TtPpWw,!@$?+ ().-]*$/, 'A number holds digits, *, # and the modifiers , W @ ! T P');

export const pinField = z.string().regex(/^\d{4,8}$/, 'A PIN is four to eight digits');
