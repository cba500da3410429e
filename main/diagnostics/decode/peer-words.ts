import { printable } from '../../../shared/text.ts';

/** A peer's own words, on one line. */
export function quoted(bytes: Buffer): string {
  return `“${printable(
    bytes
      .toString()
      .replace(/[\0\r\n ]+$/, '')
      .trimStart(),
    200,
  )}”`;
}

/** MS-CHAP's verdicts carry a proof or a challenge, which has been zeroed and says nothing to a reader. */
export function verdictWords(bytes: Buffer): Buffer {
  return Buffer.from(bytes.toString('latin1').replace(/[SC]=[\dA-F]{8,} ?/gi, ''), 'latin1');
}
