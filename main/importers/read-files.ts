import iconv from 'iconv-lite';
import { win32 as anyPath } from 'node:path';
import { IMPORT_TOO_LARGE, MAX_IMPORT_BYTES } from '../../shared/api/import-methods.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';
import { entryNameOf, looksLikeChat, readChat } from './chat.ts';
import { decodeText } from './decode-text.ts';
import { type Findings, Source, unreadable } from './findings.ts';
import { looksLikeJson, readOffhookJson } from './offhook-json.ts';
import { looksLikePeers, readPeers } from './peers.ts';
import { looksLikePhonebook, readPhonebook } from './phonebook.ts';
import { looksLikeWvdial, readWvdial } from './wvdial.ts';

export interface ImportFile {
  name: string;
  bytes: Buffer;
}

export interface ImportOptions {
  /** The code page of files that are not Unicode. */
  encoding?: string;
  platform: NodeJS.Platform;
}

const FORMATS_HINT =
  'Offhook reads Windows phonebooks, wvdial.conf, pppd peers files, chat scripts and its own export.';

/** Peers files get copied from machine to machine, so a script's own name counts for as much as its path. */
function findScript(sources: Source[], owner: string, wanted: string): Source | undefined {
  const beside = (name: string): string => anyPath.join(anyPath.dirname(owner), name);
  const same = (one: string, other: string): boolean =>
    anyPath.normalize(one).toLowerCase() === anyPath.normalize(other).toLowerCase();
  const tests: ((name: string) => boolean)[] = [
    (name) => same(name, beside(anyPath.basename(wanted))),
    (name) => same(name, beside(`${entryNameOf(owner)}.chat`)),
    (name) => same(name, wanted),
    (name) => same(anyPath.basename(name), anyPath.basename(wanted)) && !/peers$/.test(anyPath.dirname(name)),
  ];
  return tests.flatMap((matches) => sources.filter(({ name }) => name !== owner && matches(name)))[0];
}

/** Reads files by their contents, whatever their names. Throws if one cannot be understood. Nothing is run or opened. */
export function readFiles(files: ImportFile[], { encoding, platform }: ImportOptions): Findings {
  if (files.reduce((total, { bytes }) => total + bytes.length, 0) > MAX_IMPORT_BYTES) {
    throw new RasError('CANNOT_LOAD_PHONEBOOK', { message: IMPORT_TOO_LARGE, hint: 'Import fewer files at a time.' });
  }
  if (encoding !== undefined && !iconv.encodingExists(encoding)) {
    const hint = 'Name a code page such as windows-1251, cp850 or gbk.';
    throw new RasError('INVALID_PARAMETER', { message: `"${printable(encoding)}" is not a known encoding.`, hint });
  }

  const findings: Findings = { entries: [], devices: [], locations: [], skipped: [], missing: [] };
  const used = new Set<Source>();
  const sources = files.map(({ name, bytes }): Source => {
    const decoded = decodeText(bytes, encoding);
    if (!decoded) throw unreadable(name, 'it is not a text file', FORMATS_HINT);
    const source = new Source(name, decoded.text, findings, (path) => {
      const script = findScript(sources, name, path);
      if (script) used.add(script);
      else if (!findings.missing.some((each) => each.file === name && each.path === path))
        findings.missing.push({ file: name, path });
      return script?.text ?? null;
    });
    if (decoded.guessedLine !== null) {
      const reason = 'It is not Unicode, and was read as Windows-1252. If names look wrong, choose its encoding.';
      source.remark(`line ${decoded.guessedLine}`, reason);
    }
    return source;
  });

  // Scripts come last, once it is known which of them other files name.
  const rest: Source[] = [];
  for (const source of sources) {
    const { text } = source;
    if (looksLikeJson(text)) readOffhookJson(source);
    else if (looksLikePhonebook(text)) readPhonebook(source, platform === 'win32');
    else if (looksLikeWvdial(text)) readWvdial(source);
    else if (!looksLikeChat(text) && looksLikePeers(text)) readPeers(source);
    else rest.push(source);
  }
  for (const source of rest.filter((each) => !used.has(each))) {
    if (looksLikeChat(source.text)) readChat(source);
    else if (/\bproc\s+main\b/i.test(source.text)) source.remark('the script', 'No entry of these files names it.');
    else throw unreadable(source.name, source.text.trim() ? 'its format is not known' : 'it is empty', FORMATS_HINT);
  }
  return findings;
}
