import type { Word } from './words.ts';

/** An expect string and its reply, or a keyword such as ABORT and its argument. */
export interface ChatStep {
  expect: Word;
  send: Word | undefined;
}

export const CHAT_KEYWORD = /^(ABORT|CLR_ABORT|REPORT|CLR_REPORT|TIMEOUT|ECHO|SAY|HANGUP)$/i;

export function chatSteps(words: Word[]): ChatStep[] {
  return words.flatMap((expect, index) => (index % 2 === 0 ? { expect, send: words[index + 1] } : []));
}

/** What a send string types, without its pauses, its quiet mark and its line end. */
export function typedText(send: string): string {
  const escapes: Record<string, string> = { s: ' ', d: '', p: '', q: '', c: '', r: '', n: '', T: '\\T', U: '\\U' };
  return send.replace(/\\(\d{3}|.)|\^[MJ]$/gs, (_all, code: string = 'r') =>
    code.length === 3 ? String.fromCharCode(parseInt(code, 8)) : (escapes[code] ?? code),
  );
}
