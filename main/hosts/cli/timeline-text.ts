import type { TimelineEvent, TimelinePage } from '../../../shared/diagnostics.ts';

/** The most that the API gives at once. */
const PAGE_LENGTH = 100_000;

/** The first page, with the events of all the others. */
export async function wholeTimeline<Page extends TimelinePage>(
  getPage: (range: { from: number; limit: number }) => Promise<Page>,
): Promise<Omit<Page, 'next' | 'more'>> {
  const pages: Page[] = [];
  let page: Page | undefined;
  do pages.push((page = await getPage({ from: page?.next ?? 0, limit: PAGE_LENGTH })));
  while (page.more);
  const { next, more, ...rest } = { ...page, events: pages.flatMap(({ events }) => events) };
  return rest;
}

export function timelineLines(events: TimelineEvent[], withDetail = false): string[] {
  return events.flatMap(({ time, layer, direction, problem, summary, detail }) => {
    const arrow = direction === null ? ' ' : { sent: '>', received: '<' }[direction];
    const lead = `${(time / 1000).toFixed(3).padStart(9)} ${problem ? '!' : ' '} ${layer.padEnd(9)} ${arrow} `;
    return [lead + summary, ...(withDetail ? detail.map((line) => `${' '.repeat(lead.length)}  ${line}`) : [])];
  });
}
