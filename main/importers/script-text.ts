import type { LoginScript } from '../../shared/entry.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { chatWords } from '../common/chat-words.ts';
import { CHAT_KEYWORD, chatSteps, chatText, typedText } from './chat-steps.ts';

/** One line of text that a script sends. */
export interface Reply {
  /** What the script last waited for. Empty once that has been answered. */
  prompt: string;
  /** In the script's own notation, and as it is sent. */
  written: string;
  typed: string;
}

/** Gives the reply's new written form, which may hold $USERID and $PASSWORD. */
export type Rewrite = (reply: Reply) => string;

export const VARIABLE = /(\$\{?(?:USERID|PASSWORD)\}?)/;
export const USER_PROMPT = /ogin|ogon|name|user/i;

const CHAT_LINE = /\\[rn]|\^[MJ]|((?:\\[^rn]|\^(?![MJ])|[^\\^])+)/g;
const CHAT_PAUSES = /^((?:\\[dp])*)((?:\\.|[^\\])*?)((?:\\[dpc]){0,8})$/s;

function rewriteChat(text: string, rewrite: Rewrite): string {
  function rewriteSend(send: string, prompt: string): string {
    if (send === 'BREAK' || send === 'EOT') return send;
    return send.replace(CHAT_LINE, (whole, line: string = '') => {
      const [, before, written = '', after] = CHAT_PAUSES.exec(line) ?? [];
      const typed = typedText(written);
      if (typed === '') return whole;
      // \q keeps a string out of chat's log, which marks it as a secret unless it answers a question for the name.
      const isQuiet = written.includes('\\q') && !USER_PROMPT.test(prompt);
      const rewritten = rewrite({ prompt: isQuiet ? 'password' : prompt, written, typed });
      prompt = '';
      return `${before}${rewritten}${after}`;
    });
  }
  const unclosed = (line: number): Error =>
    new RasError('SCRIPT_SYNTAX', { message: `Script line ${line}: a quote is not closed.` });
  const steps = chatSteps(chatWords(text, unclosed));
  const rewritten = chatText(
    steps.map(({ expect, send }) => {
      if (CHAT_KEYWORD.test(expect)) return { expect, send };
      // In `ogin:-hello-ogin:`, every second part is sent.
      const parts = expect.split(/(?<!\\)-/).map((part, at) => (at % 2 === 1 ? rewriteSend(part, '') : part));
      return { expect: parts.join('-'), send: send && rewriteSend(send, expect) };
    }),
  );
  return rewritten === chatText(steps) ? text : rewritten;
}

// An unclosed string takes the rest of its line, which keeps the search linear.
const SCP_TOKEN = /"((?:[^"\\\n]|\\.)*)"|[";].*|\$?\w+/g;
const SCP_LINE = /\^[MJ]|<cr>|<lf>|((?:\\.|(?!\^[MJ]|<cr>|<lf>).)+)/gi;
const SCP_BRANCH = /"((?:[^"\\]|\\.){0,200})"(?:\s*,\s*matchcase)?\s+then\s+(\w+)/gi;

export const withoutScpComments = (text: string): string =>
  text.replace(SCP_TOKEN, (token) => (token.startsWith(';') ? '' : token));

function rewriteScp(text: string, rewrite: Rewrite, promptOfVariable: Map<string, string>): string {
  const promptOfLabel = new Map(
    [...text.matchAll(SCP_BRANCH)].map(([, prompt, label]) => [label?.toLowerCase(), prompt]),
  );
  let prompt = '';

  /** The parts of an expression that stands for the string. */
  function rewriteString(literal: string): string[] {
    const rewritten = literal.replace(SCP_LINE, (whole, written?: string) => {
      if (!written) return whole;
      const reply = { prompt, written, typed: written.replace(/\\(["^<\\])/g, '$1') };
      prompt = '';
      return rewrite(reply);
    });
    if (rewritten === literal) return [`"${literal}"`];
    return rewritten.split(VARIABLE).flatMap((part, at) => (at % 2 === 1 ? part : part ? `"${part}"` : []));
  }

  function rewriteExpression(expression: string): string {
    return expression.replace(SCP_TOKEN, (token, literal?: string) => {
      if (literal !== undefined) return rewriteString(literal).join(' + ');
      if (VARIABLE.test(token.toUpperCase())) rewrite({ prompt, written: token, typed: token.toUpperCase() });
      else if (!promptOfVariable.get(token.toLowerCase())) promptOfVariable.set(token.toLowerCase(), prompt);
      return token;
    });
  }

  return text.replace(/.+/g, (line) => {
    const [, label] = /^\s*(\w+)\s*:/.exec(line) ?? [];
    const [, awaited] = /^\s*waitfor\s+"((?:[^"\\]|\\.)*)"/i.exec(line) ?? [];
    prompt = awaited ?? promptOfLabel.get(label?.toLowerCase()) ?? prompt;

    const [, indent, lone] = /^(\s*)transmit\s+"((?:[^"\\]|\\.)*)"\s*(?:,\s*raw\s*)?(?:;.*)?$/i.exec(line) ?? [];
    if (lone !== undefined) {
      const parts = rewriteString(lone);
      prompt = '';
      if (parts[0] === `"${lone}"`) return line;
      // Without `raw`, a caret in the password would be expanded.
      return parts.map((part) => `${indent}transmit ${part}${part.startsWith('"') ? '' : ', raw'}`).join('\n');
    }
    const [, left, name, right = ''] = /^(\s*(?:transmit\b|(?:string\s+)?(\w+)\s*=))(.*)$/i.exec(line) ?? [];
    if (left === undefined) return line;
    if (name === undefined) {
      const rewritten = rewriteExpression(right);
      prompt = '';
      return left + rewritten;
    }
    const isPassword = /pass|pw|secret/i.test(name) && !/prompt/i.test(name);
    const answered = isPassword ? 'password' : promptOfVariable.get(name.toLowerCase());
    if (answered === undefined) return line;
    const waiting = prompt;
    prompt = answered;
    const rewritten = rewriteExpression(right);
    prompt = waiting;
    return left + rewritten;
  });
}

/** Passes each reply through `rewrite`, in order. A script in which none changes keeps its layout. */
export function rewriteReplies({ format, text }: LoginScript, rewrite: Rewrite): LoginScript {
  if (format === 'chat') return { format, text: rewriteChat(text, rewrite) };
  // A variable is set before it is sent, so a first pass learns which prompt each one answers.
  const promptOfVariable = new Map<string, string>();
  rewriteScp(text, ({ written }) => written, promptOfVariable);
  return { format, text: rewriteScp(text, rewrite, promptOfVariable) };
}
