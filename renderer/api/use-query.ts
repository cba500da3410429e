import { onScopeDispose, shallowReactive, watch } from 'vue';
import type { MethodInput, MethodName, MethodResult } from '../../shared/api/methods.ts';
import type { ApiEvent } from '../../shared/api/transport.ts';
import { type Failure, failureOf } from '../../shared/ras-errors.ts';
import { api, hostState } from './client.ts';

export type Subject = Extract<ApiEvent, { type: 'changed' }>['what'];

export interface Query<Value> {
  /** Undefined until the first answer; the last answer stays while the next is on its way. */
  value: Value | undefined;
  failure: Failure | null;
  reload(): Promise<void>;
}

/** The result of a call, asked again when its input changes, a subject changes, or the host comes back. */
export function useQuery<Name extends MethodName>(
  method: Name,
  input: () => MethodInput<Name>,
  ...subjects: Subject[]
): Query<MethodResult<Name>> {
  const query: Query<MethodResult<Name>> = shallowReactive({ value: undefined, failure: null, reload });
  let latest = 0;

  async function reload(): Promise<void> {
    if (hostState.value !== 'ready') return;
    const turn = ++latest;
    const outcome = await api.call(method, input()).then(
      (value) => ({ value, failure: null }),
      (error: unknown) => ({ failure: failureOf(error) }),
    );
    if (turn === latest) Object.assign(query, outcome);
  }

  watch([() => JSON.stringify(input()), hostState], reload, { immediate: true });
  const stop = api.listen((event) => {
    if (event.type === 'changed' && subjects.includes(event.what)) void reload();
  });
  onScopeDispose(stop, true);
  return query;
}
