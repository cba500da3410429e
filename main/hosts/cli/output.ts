import type { Failure } from '../../../shared/ras-errors.ts';
import { printable } from '../../../shared/text.ts';

export interface OutputStreams {
  stdout: { write(text: string): unknown };
  stderr: { write(text: string): unknown };
}

const MAX_LINE_LENGTH = 4000;

const asLines = (lines: string[]): string => lines.map((line) => `${printable(line, MAX_LINE_LENGTH)}\n`).join('');

/** JSON.stringify leaves C1 controls and direction marks raw, and a terminal would obey them. */
export function inertJson(value: unknown): string {
  return JSON.stringify(value).replace(
    /[\x7f-\x9f\p{Zl}\p{Zp}\p{Bidi_Control}]/gu,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Everything printed passes through here, which keeps others' text inert and `--json` output pure. */
export class Output {
  json = false;
  readonly #streams: OutputStreams;

  constructor(streams: OutputStreams) {
    this.#streams = streams;
  }

  /** One result or event, in both its forms. */
  print(value: unknown, lines: string[]): void {
    this.#streams.stdout.write(this.json ? `${inertJson(value)}\n` : asLines(lines));
  }

  /** For the person, whatever reads standard output. */
  note(...lines: string[]): void {
    this.#streams.stderr.write(asLines(lines));
  }

  failure({ code, message, hint }: Failure): void {
    if (this.json) this.print({ event: 'failed', code, message, hint }, []);
    else this.note(`Error ${code}: ${message}`, hint);
  }
}
