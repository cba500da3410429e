import { shallowReactive } from 'vue';
import { type Failure, failureOf } from '../../shared/ras-errors.ts';

interface Action<Arguments extends unknown[]> {
  busy: boolean;
  failure: Failure | null;
  /** Does nothing while an earlier run is busy, so a double click acts once. */
  run(...args: Arguments): Promise<void>;
}

export function useAction<Arguments extends unknown[]>(
  work: (...args: Arguments) => Promise<unknown>,
): Action<Arguments> {
  const action: Action<Arguments> = shallowReactive({ busy: false, failure: null, run });

  async function run(...args: Arguments): Promise<void> {
    if (action.busy) return;
    Object.assign(action, { busy: true, failure: null });
    try {
      await work(...args);
    } catch (error) {
      action.failure = failureOf(error);
    } finally {
      action.busy = false;
    }
  }
  return action;
}
