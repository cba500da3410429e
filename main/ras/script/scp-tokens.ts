import { mistake } from './script.ts';

export interface Token {
  kind: 'string' | 'number' | 'word' | 'symbol' | 'end';
  /** A word in lower case; a string without its quotes. */
  text: string;
  line: number;
}

const TOKEN = /;.*|"((?:\\.|[^"\\])*)"|(\d+)|(\$?[A-Za-z_]\w*)|([<>=!]=|[-+*/<>=!(),:])|(\S)/g;

/** A cursor over the tokens of a Windows dial-up script. */
export class Tokens {
  readonly #tokens: Token[];
  #at = 0;

  constructor(source: string) {
    const lines = source.split(/\r\n?|\n/);
    // Stopping at the first mistake keeps a line of unclosed quotes from being scanned once for each.
    this.#tokens = lines.flatMap((text, index) =>
      Array.from(text.matchAll(TOKEN), ([, string, number, word, symbol, stray]): Token[] => {
        const line = index + 1;
        if (stray) throw mistake(line, stray === '"' ? 'a quote is not closed' : `“${stray}” does not belong here`);
        if (string !== undefined) return [{ kind: 'string', text: string, line }];
        if (number) return [{ kind: 'number', text: number, line }];
        if (word) return [{ kind: 'word', text: word.toLowerCase(), line }];
        return symbol ? [{ kind: 'symbol', text: symbol, line }] : [];
      }).flat(),
    );
    this.#tokens.push({ kind: 'end', text: '', line: this.#tokens.at(-1)?.line ?? 1 });
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#at + ahead] ?? this.#tokens.at(-1)!;
  }

  next(): Token {
    const token = this.peek();
    this.#at++;
    return token;
  }

  isNext(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.kind !== 'string' && token.text === text;
  }

  /** Takes the run of keywords or symbols if it comes next. */
  accept(...texts: string[]): boolean {
    const found = texts.every((text, ahead) => this.isNext(text, ahead));
    if (found) this.#at += texts.length;
    return found;
  }

  /** Takes one of the choices, and returns it. */
  expect(...choices: string[]): string {
    const found = choices.find((choice) => this.accept(choice));
    if (found === undefined) throw mistake(this.peek().line, `expected ${choices.map((c) => `“${c}”`).join(' or ')}`);
    return found;
  }

  name(): Token {
    if (this.peek().kind !== 'word') throw mistake(this.peek().line, 'expected a name');
    return this.next();
  }
}
