export interface Word {
  /** Without its quotes. */
  text: string;
  /** As written, starting at `index` in the source. */
  raw: string;
  index: number;
  line: number;
}

export type Syntax = 'pppd' | 'shell' | 'chat';

const MAX_WORDS = 20_000;

// chat takes quotes only around a whole word and comments only at the start of a line. pppd and the shell take both
// anywhere, but a # inside a word is kept, so that a placeholder such as /dev/#PORT can be reported as one.
const QUOTED = String.raw`"(?:[^"\\]|\\[^]){0,4096}"|'(?:[^'\\]|\\[^]){0,4096}'`;
const PATTERNS: Record<Syntax, RegExp> = {
  chat: new RegExp(String.raw`(?<comment>(?<=^[ \t]{0,80})#.*)|${QUOTED}|\S+`, 'gm'),
  pppd: new RegExp(String.raw`(?<comment>#.*)|(?:${QUOTED}|\\[^]|\S){1,4096}`, 'g'),
  shell: new RegExp(String.raw`(?:'[^']{0,4096}'|${QUOTED}|\\[^]|\S){1,4096}`, 'g'),
};

const PPPD_ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', s: ' ', '\n': '' };

function unquote(raw: string, syntax: Syntax): string {
  // chat's own backslash escapes mean something only when the script runs.
  if (syntax === 'chat') return /^(["']).*\1$/s.test(raw) ? raw.slice(1, -1) : raw;
  if (syntax === 'shell') {
    return raw.replace(/'([^']*)'|"((?:[^"\\]|\\[^])*)"|\\([^])/g, (_all, single?: string, double?: string, escaped?: string) =>
      single ?? double?.replace(/\\(["\\$`])/g, '$1') ?? escaped ?? '',
    );
  }
  return raw.replace(new RegExp(String.raw`${QUOTED}|\\[^]`, 'g'), (part) =>
    (part.startsWith('\\') ? part : part.slice(1, -1)).replace(/\\([^])/g, (_all, next: string) => PPPD_ESCAPES[next] ?? next),
  );
}

/** Splits text as the named program would. Nothing is expanded or run. */
export function wordsOf(source: string, syntax: Syntax): Word[] {
  const words: Word[] = [];
  let [line, counted] = [1, 0];
  for (const { 0: raw, index, groups } of source.matchAll(PATTERNS[syntax])) {
    if (groups?.comment !== undefined || raw === '\\\n') continue;
    for (; counted < index; counted++) if (source[counted] === '\n') line++;
    if (words.push({ text: unquote(raw, syntax), raw, index, line }) === MAX_WORDS) break;
  }
  return words;
}
