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

/** Loads again when the input or a subject changes, or the host comes back. While there is no input, it waits. */
export function useLoader<Input, Value>(
  input: () => Input | undefined,
  load: (input: Input) => Promise<Value>,
  subjects: Subject[],
): Query<Value> {
  const query: Query<Value> = shallowReactive({ value: undefined, failure: null, reload });
  let latest = 0;

  async function reload(): Promise<void> {
    const turn = ++latest;
    const asked = input();
    if (asked === undefined || hostState.value !== 'ready') return;
    const outcome = await load(asked).then(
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

export function useQuery<Name extends MethodName>(
  method: Name,
  input: () => MethodInput<Name> | undefined,
  ...subjects: Subject[]
): Query<MethodResult<Name>> {
  return useLoader(input, (asked) => api.call(method, asked), subjects);
}
