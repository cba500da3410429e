import path from 'node:path';
import { attachScript } from './attach-script.ts';
import { CHAT_KEYWORD, type ChatStep, chatSteps, typedText } from './chat-steps.ts';
import type { Draft, Source } from './findings.ts';
import { type ModemFacts, modemFrom } from './modem-commands.ts';
import { type Word, wordsOf } from './words.ts';

export type PortFacts = Omit<ModemFacts, 'commands' | 'number'>;

/** chat's -T and -U, which a script reads as \T and \U. */
export type ChatArguments = Partial<Record<string, string>>;

const DIAL = /^AT(?<before>[^+^"]*?)(?<![&%\\])D\s*T?(?<number>.*)$/is;

export const entryNameOf = (file: string): string => path.win32.basename(file).replace(/(.)\.(peers?|chat|conf|txt)$/i, '$1');

export function looksLikeChat(text: string): boolean {
  const [first, second] = wordsOf(text, 'chat');
  return !!first && !!second && (CHAT_KEYWORD.test(first.text) || first.text === '' || /^AT/.test(second.text));
}

function scriptText(steps: ChatStep[], fill: (text: string) => string): string {
  const quote = ({ text }: Word): string => {
    const filled = fill(text);
    return /^[^\s"'#]+$/.test(filled) ? filled : `"${filled.replace(/\\.|"/gs, (part) => (part === '"' ? '\\"' : part))}"`;
  };
  return steps.map(({ expect, send }) => `${quote(expect)}${send ? ` ${quote(send)}` : ''}\n`).join('');
}

/** What follows the dial command and its CONNECT. Empty where that does no more than send a line end. */
function loginSteps(steps: ChatStep[]): ChatStep[] {
  const isDialogue = ({ expect }: ChatStep): boolean => !CHAT_KEYWORD.test(expect.text);
  const first = steps.findIndex(isDialogue);
  const connect = steps[first];
  if (!connect || !/^(CONNECT|NNECT|ONNECT)/i.test(connect.expect.text)) return connect ? steps : [];
  const rest = steps.slice(first + 1);
  if (!rest.some(isDialogue) && typedText(connect.send?.text ?? '') === '') return [];
  return [{ expect: { ...connect.expect, text: '' }, send: connect.send }, ...rest];
}

/** Splits a chat script into the modem's set-up, the number and the login, and adds the entry that they make. */
export function addChatEntry(source: Source, draft: Draft, port: PortFacts, words: Word[], args: ChatArguments): void {
  const { name } = draft.settings;
  const fill = (text: string): string => text.replace(/\\(.)/gs, (escape, letter: string) => args[letter] ?? escape);
  const steps = chatSteps(words);
  const sent = steps.map(({ expect, send }) => (CHAT_KEYWORD.test(expect.text) ? '' : typedText(fill(send?.text ?? ''))));
  const dialAt = sent.findIndex((text) => DIAL.test(text));
  const { before = '', number } = DIAL.exec(sent[dialAt] ?? '')?.groups ?? {};
  if (number === undefined) return source.remark(name, 'Not imported: its chat script dials no number.');

  const commands = [...sent.slice(0, dialAt), `AT${before}`].map((text) => text.replace(/^\+\+\+/, '')).filter(Boolean);
  draft.settings.numbers = [number];
  draft.devices = [modemFrom(source, name, { ...port, commands, number })];
  const login = loginSteps(steps.slice(dialAt + 1));
  if (login.length > 0) attachScript(source, draft, { format: 'chat', text: scriptText(login, fill) });
  source.addDraft(draft);
}

/** A chat script that no peers file names. */
export function readChat(source: Source): void {
  const draft = { settings: { name: entryNameOf(source.name) }, devices: [] };
  addChatEntry(source, draft, { port: undefined }, wordsOf(source.text, 'chat'), {});
}
