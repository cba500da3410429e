import { z } from 'zod';
import { nothing, returning } from './method.ts';

/** For all the files of one import together. */
export const MAX_IMPORT_BYTES = 10_000_000;
export const MAX_IMPORT_FILES = 1000;
export const IMPORT_TOO_LARGE = 'An import is limited to 10 MB.';
/** The names that are passed over when a folder is imported. */
export const HIDDEN_OR_BACKUP = /^\.|(~|\.(bak|old|orig|dpkg-\w+|rpm\w+))$/;

export interface ImportedEntry {
  /** Its name in the phonebook: the file's, with a number added if a different entry has that name. */
  name: string;
  file: string;
  numbers: string[];
  user: string;
  /** Null means any free modem. */
  device: string | null;
  /** A duplicate is in the phonebook already, and is left as it is. */
  status: 'new' | 'duplicate';
  /** Whether the file gave a password, which goes to the keychain. */
  hasPassword: boolean;
}

export interface ImportRemark {
  file: string;
  /** The entry, option or line concerned. */
  item: string;
  reason: string;
}

export interface ImportReport {
  entries: ImportedEntry[];
  /** The names of the devices that are added. */
  devices: string[];
  /** What is left out, or was read in a way that should be checked. */
  skipped: ImportRemark[];
  /** Scripts and options that `file` names by `path` and that were not given. Add them to `files` or `companions`. */
  missing: { file: string; path: string }[];
}

const fileName = z.string().min(1).max(4096);
const base64 = z.string().max(Math.ceil(MAX_IMPORT_BYTES / 3) * 4, IMPORT_TOO_LARGE);

const importRequest = z.strictObject({
  files: z
    .array(z.strictObject({ name: fileName, base64 }))
    .min(1)
    .max(MAX_IMPORT_FILES),
  /** Candidates for what is `missing`, best first. Unlike `files`, they make no entries and no errors of their own. */
  companions: z
    .array(z.strictObject({ file: fileName, path: fileName, base64 }))
    .max(4 * MAX_IMPORT_FILES)
    .default([]),
  /** The code page of files that are neither UTF-8 nor UTF-16. Without it they are read as Windows-1252, with a remark. */
  encoding: z.string().max(40).optional(),
  /** The names, as previewed, of entries to leave out. */
  except: z.array(z.string().max(200)).default([]),
});

export const importMethods = {
  /** What `import.apply` would do. Both fail with 622 if any file cannot be understood. */
  'import.preview': returning<ImportReport>()(importRequest),
  /** All or nothing. */
  'import.apply': returning<ImportReport>()(importRequest),
  /** The entries, devices and dialling locations as JSON text that can be imported, without secrets. */
  'import.export': returning<string>()(nothing),
};
