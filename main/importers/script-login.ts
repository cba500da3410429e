import type { LoginScript } from '../../shared/entry.ts';
import { type Reply, rewriteReplies, USER_PROMPT, VARIABLE, withoutScpComments } from './script-text.ts';

export interface LiftedLogin {
  script: LoginScript;
  /** The name that was typed into the script, if it now reads $USERID. */
  user: string | undefined;
  /** Each different secret that now reads $PASSWORD. */
  passwords: string[];
}

const PASSWORD_PROMPT =
  /word|passw|pwd|secret|\bpass\b|\bpin\b|passcode|passphrase|[ns]wort|woord|de passe|clave|contrase|senha|parol|has[lł]o|heslo|senord|salasana|пароль/i;
/** A menu choice, or a command that starts the link. */
const PLAINLY_NO_SECRET = /^.{0,2}$|^(yes|none|default|exit|quit)$|(^|[\s/:])(pppd?|c?slip|slirp)(\s|$)/i;

const mayBeSecret = ({ typed }: Reply): boolean => !VARIABLE.test(typed) && !PLAINLY_NO_SECRET.test(typed);

/**
 * Replaces a typed-in name and password with $USERID and $PASSWORD, so that the stored script holds no secret. They
 * are known by the prompts that they answer. A name other than the entry's `user`, where that is given, stays.
 */
export function liftLogin(written: LoginScript, user: string | undefined): LiftedLogin {
  const passwords = new Set<string>();
  const script = rewriteReplies(written, ({ prompt, written, typed }) => {
    if (VARIABLE.test(typed)) return written;
    if (PASSWORD_PROMPT.test(prompt)) {
      // chat sends the contents of @/a/file, which is not read, so the password will be asked for.
      if (!typed.startsWith('@/')) passwords.add(typed);
      return '$PASSWORD';
    }
    if (USER_PROMPT.test(prompt)) user ??= typed;
    return typed === user ? '$USERID' : written;
  });
  if (passwords.size === 0) return { script, user, passwords: [] };
  // A password may be repeated at another prompt, or in a comment.
  const bare = script.format === 'scp' ? { ...script, text: withoutScpComments(script.text) } : script;
  return { script: [...passwords].reduce(hidePassword, bare), user, passwords: [...passwords] };
}

/** In a script that names no password, the reply after the name is one in all likelihood, whatever its prompt. */
export function guessPassword(script: LoginScript): string | undefined {
  const replies = repliesOf(script);
  if (replies.some(({ typed }) => typed.includes('$PASSWORD'))) return undefined;
  return replies.find((reply, at) => replies[at - 1]?.typed === '$USERID' && mayBeSecret(reply))?.typed;
}

/** Replaces the password wherever else it is sent. A very short one counts only as a whole reply. */
export function hidePassword(script: LoginScript, password: string): LoginScript {
  const spelled = password.replace(/[^\p{L}\d]/gu, (sign) =>
    sign === ' ' ? String.raw`(?: |\\s)` : String.raw`\\?\u{${sign.codePointAt(0)?.toString(16)}}`,
  );
  // Variables and escapes are matched too, so that no match starts inside one.
  const pattern = new RegExp(String.raw`${VARIABLE.source}|(${spelled})|\\.`, 'gu');
  return rewriteReplies(script, ({ written, typed }) => {
    if (typed === password) return '$PASSWORD';
    if (password.length < 4) return written;
    return written.replace(pattern, (whole, _variable, found?: string) => (found ? '$PASSWORD' : whole));
  });
}

/** The prompts that the script still answers with text that could be a secret. */
export const doubtfulPrompts = (script: LoginScript): string[] =>
  repliesOf(script)
    .filter(mayBeSecret)
    .map(({ prompt }) => prompt);

function repliesOf(script: LoginScript): Reply[] {
  const replies: Reply[] = [];
  rewriteReplies(script, (reply) => {
    replies.push(reply);
    return reply.written;
  });
  return replies;
}
