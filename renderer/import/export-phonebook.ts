import { perform } from '../api/perform.ts';
import { fileStamp, saveFile } from '../files.ts';

export async function exportPhonebook(): Promise<void> {
  const json = await perform('import.export', {});
  if (json !== undefined) saveFile(`offhook-phonebook-${fileStamp()}.json`, [json]);
}
