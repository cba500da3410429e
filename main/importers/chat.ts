import path from 'node:path';
import { chatWords } from '../common/chat-words.ts';
import { attachScript, MAX_SCRIPT_LENGTH } from './attach-script.ts';
import { CHAT_KEYWORD, type ChatStep, chatSteps, chatText, typedText } from './chat-steps.ts';
import { type Draft, type Source, unreadable } from './findings.ts';
import { type ModemFacts, modemFrom } from './modem-commands.ts';

export type PortFacts = Omit<ModemFacts, 'commands' | 'number'>;

/** chat's -T and -U, which a script reads as \T and \U. */
export type ChatArguments = Partial<Record<string, string>>;

const DIAL = /^AT(?<before>[^+^"]*?)(?<![&%\\])D\s*T?(?<number>.*)$/is;

export const entryNameOf = (file: string): string =>
  path.win32.basename(file).replace(/(.)\.(peers?|chat|conf|txt)$/i, '$1');

export function looksLikeChat(text: string): boolean {
  const firstLine = text.split('\n', 1000).find((line) => !/^\s*(#|$)/.test(line)) ?? '';
  const [first = '', second = ''] = firstLine.trim().split(/\s+/, 2);
  return CHAT_KEYWORD.test(first) || /^(''|"")$/.test(first) || /^["']?AT[^a-z]*$/.test(second);
}

export function stepsOfFile(name: string, text: string): ChatStep[] {
  if (text.length > MAX_SCRIPT_LENGTH) throw unreadable(name, 'it is too long to be a chat script');
  return chatSteps(chatWords(text, (line) => unreadable(name, `a quote on line ${line} is not closed`, 'Close it.')));
}

/** What follows the dial command, less the wait for CONNECT. Empty where that does no more than send a line end. */
function loginSteps(afterDial: ChatStep[]): ChatStep[] {
  const isDialogue = ({ expect }: ChatStep): boolean => !CHAT_KEYWORD.test(expect);
  const first = afterDial.find(isDialogue);
  if (!first) return [];
  if (!/^C?O?NNECT/i.test(first.expect)) return afterDial;
  const rest = afterDial.slice(afterDial.indexOf(first) + 1);
  if (!rest.some(isDialogue) && typedText(first.send ?? '') === '') return [];
  return [{ expect: '', send: first.send }, ...rest];
}

/** Splits a chat script into the modem's set-up, the number and the login, and adds the entry that they make. */
export function addChatEntry(
  source: Source,
  draft: Draft,
  port: PortFacts,
  written: ChatStep[],
  args: ChatArguments,
): void {
  const { name } = draft.settings;
  const steps = written.map(({ expect, send }) => ({
    expect,
    send: send?.replace(/\\(.)/gs, (escape, letter: string) => args[letter] ?? escape),
  }));
  const sent = steps.map(({ expect, send = '' }) => (CHAT_KEYWORD.test(expect) ? '' : typedText(send)));
  const dialAt = sent.findIndex((text) => DIAL.test(text));
  const { before = '', number } = DIAL.exec(sent[dialAt] ?? '')?.groups ?? {};
  if (number === undefined) return source.remark(name, 'Not imported: its chat script dials no number.');

  const commands = [...sent.slice(0, dialAt), `AT${before}`].map((text) => text.replace(/^\+\+\+/, '')).filter(Boolean);
  draft.settings.numbers = [number];
  draft.devices = [modemFrom(source, name, { ...port, commands, number })];
  const login = loginSteps(steps.slice(dialAt + 1));
  if (login.length > 0) attachScript(source, draft, { format: 'chat', text: chatText(login) });
  source.addDraft(draft);
}

/** A chat script that no peers file names. */
export function readChat(source: Source): void {
  const draft = { settings: { name: entryNameOf(source.name) }, devices: [] };
  addChatEntry(source, draft, { port: undefined }, stepsOfFile(source.name, source.text), {});
}
