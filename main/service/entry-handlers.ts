import type { Entry } from '../../shared/entry.ts';
import type { Context, Handlers } from './context.ts';

const accountOf = (entry: Entry): string => `entry/${entry.id}`;

/** Null when none is saved or the keychain will not give it up; the user is then asked. */
export async function savedPassword({ keychain }: Context, entry: Entry): Promise<string | null> {
  return entry.passwordSaved ? keychain.get(accountOf(entry)).catch(() => null) : null;
}

export function entryHandlers(context: Context): Handlers<'entries'> {
  const { entries, devices, keychain } = context;

  /** Without a keychain the entry is saved all the same, and `passwordSaved` says so. */
  async function keepPassword(entry: Entry, password: string | null): Promise<boolean> {
    if (password === null && !entry.passwordSaved) return false;
    return keychain.set(accountOf(entry), password).then(
      () => password !== null,
      () => false,
    );
  }

  return {
    'entries.list': () => entries.list(),

    async 'entries.save'({ id, settings, password }) {
      if (settings.deviceId !== null) devices.get(settings.deviceId);
      const entry = entries.save(settings, id);
      if (password !== undefined) entries.markPasswordSaved(entry.id, await keepPassword(entry, password));
      context.emit({ type: 'changed', what: 'entries' });
      return entries.get(entry.id);
    },

    async 'entries.delete'({ id }) {
      const entry = entries.get(id);
      entries.delete(id);
      context.emit({ type: 'changed', what: 'entries' });
      await keepPassword(entry, null);
      return null;
    },
  };
}
