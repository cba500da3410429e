<script setup lang="ts" generic="Item extends { id: string | number }">
import { useId, useTemplateRef, watch } from 'vue';
import { isNearEnd } from './scrolling.ts';

const { items, selected } = defineProps<{ label: string; items: Item[]; selected: Item['id'] | undefined }>();
const emit = defineEmits<{ select: [item: Item]; activate: [item: Item]; remove: [item: Item]; nearEnd: [] }>();
defineSlots<{ default(props: { item: Item }): unknown }>();

const STEPS: Record<string, number> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};
const listId = useId();
const list = useTemplateRef('list');

function onKey(event: KeyboardEvent): void {
  const index = items.findIndex(({ id }) => id === selected);
  const step = STEPS[event.key];
  const item = items[step ? Math.max(0, Math.min(items.length - 1, index + step)) : index];
  if (!item) return;
  if (step) emit('select', item);
  else if (event.key === 'Enter') emit('activate', item);
  else if (event.key === 'Delete') emit('remove', item);
  else return;
  event.preventDefault();
}

watch(
  () => selected,
  () => list.value?.querySelector('[aria-selected=true]')?.scrollIntoView({ block: 'nearest' }),
  { flush: 'post' },
);
</script>

<template>
  <ul
    ref="list"
    role="listbox"
    tabindex="0"
    :aria-label="label"
    :aria-activedescendant="items.some(({ id }) => id === selected) ? `${listId}-${selected}` : undefined"
    @keydown="onKey"
    @scroll.passive="isNearEnd($event) && emit('nearEnd')"
  >
    <li
      v-for="item in items"
      :id="`${listId}-${item.id}`"
      :key="item.id"
      role="option"
      :aria-selected="item.id === selected"
      @click="emit('select', item)"
      @dblclick="emit('activate', item)"
    >
      <slot :item />
    </li>
  </ul>
</template>

<style scoped>
ul {
  position: relative;
  flex: 1;
  padding: 2px var(--space-2) var(--space-2);
  overflow-y: auto;
  outline-offset: -2px;
  user-select: none;

  &[aria-activedescendant] {
    outline: none;
  }
}

li {
  margin-bottom: 1px;
  border-radius: var(--radius);

  &:hover {
    background: var(--surface-hover);
  }

  &[aria-selected='true'] {
    background: var(--surface-selected);
  }

  :focus-visible > &[aria-selected='true'] {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
}
</style>
