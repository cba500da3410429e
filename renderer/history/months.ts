/** `2026-03` as the local time when it begins and the time when the next does. */
export function monthSpan(month: string): { from: number; to: number } {
  const [year = 0, number = 0] = month.split('-').map(Number);
  return { from: new Date(year, number - 1).getTime(), to: new Date(year, number).getTime() };
}

export function monthName(month: string): string {
  return new Date(monthSpan(month).from).toLocaleDateString([], { month: 'long', year: 'numeric' });
}
