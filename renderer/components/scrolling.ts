/** Whether less than a screenful is left below: the moment to fetch the next page. */
export function isNearEnd({ target }: Event): boolean {
  const { scrollTop, scrollHeight, clientHeight } = target as HTMLElement;
  return scrollHeight - scrollTop < 2 * clientHeight;
}
