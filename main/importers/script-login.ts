import type { LoginScript } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { chatWords } from '../common/chat-words.ts';
import { CHAT_KEYWORD, chatSteps, chatText, typedText } from './chat-steps.ts';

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
  const steps = chatSteps(
    chatWords(
      text,
      (line) => new RasError('SCRIPT_SYNTAX', { message: `Script line ${line}: a quote is not closed.` }),
    ),
  );
  const lifted = steps.map((step) => {
    const { expect, send } = step;
    if (!send || CHAT_KEYWORD.test(expect) || /\$\{?(USERID|PASSWORD)/.test(send)) return step;
    // \q keeps a string out of chat's log, which marks it as a secret unless it answers a question for the name.
    const variable = lift(send.includes('\\q') && !USER_PROMPT.test(expect) ? 'password' : expect, typedText(send));
    const [pauses = ''] = /^(\\[dp])*/.exec(send) ?? [];
    const [ending = ''] = /(\\[rnc]){0,4}$/.exec(send) ?? [];
    return variable ? { expect, send: pauses + variable + ending } : step;
  });
  return lifted.every((step, index) => step === steps[index]) ? text : chatText(lifted);
}

function liftFromScp(text: string, lift: Lift): string {
  const unescape = (literal: string): string => literal.replace(/\\(["^<\\])/g, '$1');
  let prompt = '';
  const lines = text.split('\n').map((line) => {
    const [, awaited] = /^\s*waitfor\s+("(?:[^"\\]|\\.)*")/i.exec(line) ?? [];
    const [, indent, typed, ending] =
      /^(\s*)transmit\s+"((?:[^"\\]|\\.)*?)((?:\^[MJ]|<cr>|<lf>){0,4})"\s*(?:,\s*raw\s*)?(?:;.*)?$/i.exec(line) ?? [];
    const [, left, name = '', value] =
      /^(\s*(?:string\s+)?(\w+)\s*=\s*)"((?:[^"\\]|\\.)*)"\s*(?:;.*)?$/i.exec(line) ?? [];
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
