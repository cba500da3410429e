import { computed, ref } from 'vue';

const SCREENS = ['phonebook', 'history', 'devices'] as const;
export type Screen = (typeof SCREENS)[number];

const hash = ref(location.hash);
addEventListener('hashchange', () => (hash.value = location.hash));

/** Where the user is, kept in the fragment as `#/screen/id` so that a reload and the Back button work. */
export const route = computed(() => {
  const [, screen, id] = hash.value.split('/');
  return { screen: SCREENS.find((name) => name === screen) ?? 'phonebook', id };
});

export function linkTo(screen: Screen, id?: string | number): string {
  return id === undefined ? `#/${screen}` : `#/${screen}/${id}`;
}

/** Moving within a screen leaves no trail for the Back button. */
export function go(screen: Screen, id?: string | number): void {
  history[screen === route.value.screen ? 'replaceState' : 'pushState'](null, '', linkTo(screen, id));
  hash.value = location.hash;
}
