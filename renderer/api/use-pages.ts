import { watch } from 'vue';
import { MAX_CALLS_A_PAGE } from '../../shared/api/call-log-methods.ts';
import type { MethodInput, MethodResult } from '../../shared/api/methods.ts';
import { reportFailure } from '../state/toasts.ts';
import { api } from './client.ts';
import { type Query, type Subject, useLoader } from './use-query.ts';

const PAGE_SIZE = 60;

type ListMethod = 'entries.list' | 'calls.list';

interface Pages<Items> {
  list: Query<Items>;
  loadMore(): Promise<void>;
}

/** A long list, fetched a page at a time. A change refreshes what is on show; a new filter starts again at the top. */
export function usePages<Name extends ListMethod>(
  method: Name,
  filter: () => MethodInput<Name>,
  subject: Subject,
): Pages<MethodResult<Name>> {
  const paging = { shown: PAGE_SIZE, busy: false };
  const fetchPage = (offset: number, limit: number): Promise<MethodResult<Name>> =>
    api.call(method, { ...filter(), offset, limit });

  watch(
    () => JSON.stringify(filter()),
    () => (paging.shown = PAGE_SIZE),
    { flush: 'sync' },
  );
  const list = useLoader(filter, () => fetchPage(0, (paging.shown = Math.min(paging.shown, MAX_CALLS_A_PAGE))), [
    subject,
  ]);

  async function loadMore(): Promise<void> {
    const items = list.value;
    if (paging.busy || items?.length !== paging.shown) return;
    paging.busy = true;
    const next = await fetchPage(items.length, PAGE_SIZE).catch(reportFailure);
    paging.busy = false;
    if (!next || list.value !== items) return;
    paging.shown += PAGE_SIZE;
    list.value = [...items, ...next] as MethodResult<Name>;
  }
  return { list, loadMore };
}
