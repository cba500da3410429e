import type { MethodInput, MethodName, MethodResult } from '../../shared/api/methods.ts';
import { reportFailure } from '../state/toasts.ts';
import { api } from './client.ts';

/** A call whose failure has no place of its own on the screen: it goes to a toast, and the result is undefined. */
export function perform<Name extends MethodName>(
  method: Name,
  input: MethodInput<Name>,
): Promise<MethodResult<Name> | undefined> {
  return api.call(method, input).catch((error: unknown) => void reportFailure(error));
}
