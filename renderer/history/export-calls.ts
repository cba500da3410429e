import type { MethodInput } from '../../shared/api/methods.ts';
import { callsToCsv } from '../../shared/call-csv.ts';
import type { CallRecord } from '../../shared/connection.ts';
import { api } from '../api/client.ts';
import { fileStamp, saveFile } from '../files.ts';

const PAGE_SIZE = 5000;

/** Every call that the filter matches, not only those on the screen. */
export async function exportCalls(filter: MethodInput<'calls.list'>): Promise<void> {
  // By id, since a call that ends meanwhile shifts the pages by one.
  const calls = new Map<number, CallRecord>();
  for (let offset = 0; ; offset += PAGE_SIZE) {
    const page = await api.call('calls.list', { ...filter, offset, limit: PAGE_SIZE });
    for (const call of page) calls.set(call.id, call);
    if (page.length < PAGE_SIZE) break;
  }
  saveFile(`offhook-calls-${fileStamp()}.csv`, [callsToCsv([...calls.values()])]);
}
