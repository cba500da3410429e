import { shallowRef } from 'vue';
import type { Entry } from '../../shared/entry.ts';
import { failureOf, isFailure } from '../../shared/ras-errors.ts';
import { api } from '../api/client.ts';
import { reportFailure } from '../state/toasts.ts';

/** The entry whose password is being asked for. */
export const passwordRequest = shallowRef<Entry | null>(null);

export async function dial(entry: Entry): Promise<void> {
  try {
    await api.call('connections.dial', { entryId: entry.id });
  } catch (error) {
    if (isFailure(failureOf(error), 'INTERACTIVE_MODE')) passwordRequest.value = entry;
    else reportFailure(error);
  }
}
