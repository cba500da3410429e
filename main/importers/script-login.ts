import type { LoginScript } from '../../shared/entry.ts';
import { CHAT_KEYWORD, chatSteps, typedText } from './chat-steps.ts';
import { wordsOf } from './words.ts';

export interface LiftedLogin {
  script: LoginScript;
  /** The name that was typed into the script, if it now reads $USERID. */
  user: string | undefined;
  /** Each different secret that now reads $PASSWORD. */
  passwords: string[];
}

const PASSWORD_PROMPT = /word|passw|pwd|secret|\bpass\b|\bpin\b|passcode/i;
const USER_PROMPT = /ogin|ogon|name|user/i;

type Lift = (prompt: string, typed: string) => string | null;

function liftFromChat(text: string, lift: Lift): string {
  let [result, copied] = ['', 0];
  for (const { expect, send } of chatSteps(wordsOf(text, 'chat'))) {
    if (!send || CHAT_KEYWORD.test(expect.text) || /\$(USERID|PASSWORD)/.test(send.text)) continue;
    // \q keeps a string out of chat's log, which marks it as a secret.
    const variable = lift(send.text.includes('\\q') ? 'password' : expect.text, typedText(send.text));
    if (!variable) continue;
    const [pauses = ''] = /^(\\[dp])*/.exec(send.text) ?? [];
    const [ending = ''] = /(\\[rnc]){0,4}$/.exec(send.text) ?? [];
    result += text.slice(copied, send.index) + pauses + variable + ending;
    copied = send.index + send.raw.length;
  }
  return result + text.slice(copied);
}

function liftFromScp(text: string, lift: Lift): string {
  const unescape = (literal: string): string => literal.replace(/\\(["^<\\])/g, '$1');
  let prompt = '';
  const lines = text.split('\n').map((line) => {
    const [, awaited] = /^\s*waitfor\s+("(?:[^"\\]|\\.)*")/i.exec(line) ?? [];
    const [, indent, typed, ending] = /^(\s*)transmit\s+"((?:[^"\\]|\\.)*?)((?:\^[MJ]|<cr>|<lf>){0,4})"\s*(?:,\s*raw\s*)?(?:;.*)?$/i.exec(line) ?? [];
    const [, left, name = '', value] = /^(\s*(?:string\s+)?(\w+)\s*=\s*)"((?:[^"\\]|\\.)*)"\s*(?:;.*)?$/i.exec(line) ?? [];
    if (value !== undefined && /pass|pw|secret/i.test(name) && !/prompt/i.test(name)) {
      const variable = lift('password', unescape(value));
      return variable ? `${left}${variable}` : line;
    }
    const variable = typed ? lift(prompt, unescape(typed)) : null;
    if (awaited !== undefined || /^\s*transmit\b/i.test(line)) prompt = awaited ?? '';
    if (!variable) return line;
    return `${indent}transmit ${variable}, raw${ending ? `\n${indent}transmit "${ending}"` : ''}`;
  });
  return lines.join('\n');
}

/**
 * Replaces a typed-in name and password with $USERID and $PASSWORD, so that the stored script holds no secret. They
 * are known by the prompts that they answer. A name other than the entry's `user`, where that is given, stays.
 */
export function liftLogin({ format, text }: LoginScript, user: string | undefined): LiftedLogin {
  const passwords = new Set<string>();
  const lift: Lift = (prompt, typed) => {
    if (typed === '') return null;
    if (PASSWORD_PROMPT.test(prompt)) return passwords.add(typed) && '$PASSWORD';
    return USER_PROMPT.test(prompt) && typed === (user ??= typed) ? '$USERID' : null;
  };
  const lifted = (format === 'chat' ? liftFromChat : liftFromScp)(text, lift);
  return { script: { format, text: lifted }, user, passwords: [...passwords] };
}
