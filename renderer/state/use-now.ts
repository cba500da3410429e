import { onScopeDispose, type Ref, ref } from 'vue';

/** The time, ticking for as long as the component lives. */
export function useNow(): Ref<number> {
  const now = ref(Date.now());
  const timer = setInterval(() => (now.value = Date.now()), 250);
  onScopeDispose(() => clearInterval(timer));
  return now;
}
