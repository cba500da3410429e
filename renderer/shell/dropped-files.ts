import { HIDDEN_OR_BACKUP, MAX_IMPORT_FILES } from '../../shared/api/import-methods.ts';
import { RasError } from '../../shared/ras-errors.ts';
import { printable } from '../../shared/text.ts';

async function filesIn(folder: FileSystemDirectoryEntry): Promise<File[]> {
  function refuse(problem: string): never {
    const message = `The folder ${printable(folder.name)} ${problem}.`;
    throw new RasError('CANNOT_LOAD_PHONEBOOK', { message, hint: 'Drop the files themselves.' });
  }
  const read = <Value>(start: (done: (value: Value) => void, failed: () => void) => void): Promise<Value> =>
    new Promise(start).catch(() => refuse('cannot be read'));

  const reader = folder.createReader();
  const files: File[] = [];
  // Entries come in batches, the last of them empty.
  for (let batch; (batch = await read<FileSystemEntry[]>(reader.readEntries.bind(reader))).length > 0;) {
    for (const entry of batch.filter(({ isFile, name }) => isFile && !HIDDEN_OR_BACKUP.test(name))) {
      const file = await read<File>((done, failed) => (entry as FileSystemFileEntry).file(done, failed));
      if (file.size > 0) files.push(file);
    }
    if (files.length > MAX_IMPORT_FILES) refuse('holds too many files');
  }
  if (files.length === 0) refuse('holds no files to read');
  return files.sort((a, b) => a.name.localeCompare(b.name));
}

/** A folder stands for the files directly in it. Call this during the drop event, after which the browser empties it. */
export async function droppedFiles({ items }: DataTransfer): Promise<File[]> {
  const found = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesIn(entry as FileSystemDirectoryEntry) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(found)).flat();
}
