import type { LoginScript } from '../../shared/entry.ts';
import type { Draft, Source } from './findings.ts';
import { liftLogin } from './script-login.ts';

export const MAX_SCRIPT_LENGTH = 65_536;

/** Gives the draft a login script, moving the name and password that were typed into it to the entry. */
export function attachScript(source: Source, draft: Draft, written: LoginScript): void {
  const { name } = draft.settings;
  if (written.text.length > MAX_SCRIPT_LENGTH)
    return source.remark(name, 'Its login script is too long, and is left out.');
  const { script, user, passwords } = liftLogin(written, draft.settings.user);
  const [password, another] = new Set([...(draft.password ? [draft.password] : []), ...passwords]);
  if (another !== undefined) {
    return source.remark(name, 'Its login script is left out: it needs a second password, and an entry keeps one.');
  }
  Object.assign(draft.settings, { script, user });
  draft.password = password;
}
