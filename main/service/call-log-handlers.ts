import type { Context, Handlers } from './context.ts';

export function callLogHandlers(context: Context): Handlers<'calls'> {
  const { calls } = context;
  return {
    'calls.list': (filter) => calls.list(filter),
    'calls.get': ({ id }) => calls.get(id),
    'calls.months': () => calls.months(),
    'calls.clear'() {
      calls.clear();
      context.emit({ type: 'changed', what: 'calls' });
      return null;
    },
  };
}
