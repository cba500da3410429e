import { shallowRef } from 'vue';
import type { MethodInput } from '../../shared/api/methods.ts';
import type { Connection } from '../../shared/connection.ts';
import { failureOf, isFailure } from '../../shared/ras-errors.ts';
import { api } from '../api/client.ts';
import { perform } from '../api/perform.ts';
import { go } from '../state/navigation.ts';
import { reportFailure } from '../state/toasts.ts';
import { homeOf } from './status.ts';

export interface PasswordRequest {
  name: string;
  user: string;
  /** The entry with which the password may be saved. */
  entryId: string | null;
  retry(password?: string): Promise<unknown>;
}

export const passwordRequest = shallowRef<PasswordRequest | null>(null);

async function tryOrAsk(request: PasswordRequest): Promise<void> {
  try {
    await request.retry();
  } catch (error) {
    if (isFailure(failureOf(error), 'INTERACTIVE_MODE')) passwordRequest.value = request;
    else reportFailure(error);
  }
}

/** Places a call, asking for the password if one is needed, and goes to where it can be watched. */
export function dial(
  { id, name, user }: { id?: string; name: string; user: string },
  options: MethodInput<'connections.dial'> = {},
): Promise<void> {
  return tryOrAsk({
    name,
    user,
    entryId: id ?? null,
    async retry(password = options.password) {
      go(...homeOf(await api.call('connections.dial', { ...options, entryId: id, password })));
    },
  });
}

export async function dialEntry(id: string, options?: MethodInput<'connections.dial'>): Promise<void> {
  const entry = await perform('entries.get', { id });
  if (entry) await dial(entry, options);
}

export function startPpp({ id, name, user, entryId }: Connection): Promise<void> {
  return tryOrAsk({ name, user, entryId, retry: (password) => api.call('terminal.startPpp', { id, password }) });
}
