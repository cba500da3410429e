import iconv from 'iconv-lite';
import { isUtf8 } from 'node:buffer';

export interface DecodedText {
  /** With LF line ends. */
  text: string;
  /** The number of the first line whose code page had to be guessed. */
  guessedLine: number | null;
}

const GUESSED_CODE_PAGE = 'windows-1252';

/** By the byte-order mark, or else by which bytes of mostly ASCII text are zero. */
function wideEncoding(bytes: Buffer): string | null {
  const start = bytes.toString('hex', 0, 4);
  if (start === 'fffe0000' || start === '0000feff') return 'utf-32';
  if (start.startsWith('fffe') || start.startsWith('feff')) return 'utf-16';
  const sample = bytes.subarray(0, 400);
  const zerosAt = (parity: number): number => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > sample.length / 4) return 'utf-16le';
  return zerosAt(0) > sample.length / 4 ? 'utf-16be' : null;
}

/** Null for what is not text. */
export function decodeText(bytes: Buffer, codePage: string | undefined): DecodedText | null {
  let guessedLine: number | null = null;
  // Line by line, because each entry of a Windows phonebook has an encoding of its own.
  function decodeLine(latin1: string, index: number): string {
    const line = Buffer.from(latin1, 'latin1');
    if (isUtf8(line)) return line.toString();
    if (codePage === undefined) guessedLine ??= index + 1;
    return iconv.decode(line, codePage ?? GUESSED_CODE_PAGE);
  }
  const encoding = wideEncoding(bytes) ?? (isUtf8(bytes) ? 'utf-8' : null);
  const decoded = encoding
    ? iconv.decode(bytes, encoding)
    : bytes
        .toString('latin1')
        .split(/\r{0,2}\n|\r/)
        .map(decodeLine)
        .join('\n');

  // DOS ends a text file with Ctrl-Z, and some programs pad one with zeros.
  let end = decoded.length;
  while (decoded[end - 1] === '\x1a' || decoded[end - 1] === '\0') end--;
  const text = decoded
    .slice(0, end)
    .replace(/\r{0,2}\n|\r/g, '\n')
    .replace(/^\ufeff/gm, '');
  return text.includes('\0') ? null : { text, guessedLine };
}
