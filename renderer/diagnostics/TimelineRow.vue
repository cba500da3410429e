<script setup lang="ts">
import { ArrowLeft, ArrowRight, ChevronRight, TriangleAlert } from 'lucide-vue-next';
import { ref } from 'vue';
import { TIMELINE_LAYERS, type TimelineEvent } from '../../shared/diagnostics.ts';

const { marked } = defineProps<{ event: TimelineEvent; marked: boolean; timed: boolean }>();
const open = ref(marked);
</script>

<template>
  <li :class="{ problem: event.problem }" :aria-current="marked || undefined">
    <component
      :is="event.detail.length ? 'button' : 'div'"
      class="line"
      :aria-expanded="event.detail.length ? open : undefined"
      @click="open = !open"
    >
      <span class="time mono muted">{{ timed ? (event.time / 1000).toFixed(3) : event.index + 1 }}</span>
      <span class="muted small truncate">{{ TIMELINE_LAYERS[event.layer] }}</span>
      <component
        :is="event.direction === 'sent' ? ArrowRight : ArrowLeft"
        v-if="event.direction"
        :class="event.direction"
        role="img"
        :aria-label="event.direction"
      />
      <TriangleAlert v-else-if="event.problem" />
      <span class="summary"
        ><span v-if="event.problem" class="visually-hidden">Problem: </span>{{ event.summary }}</span
      >
      <ChevronRight v-if="event.detail.length" class="chevron muted" />
    </component>
    <pre v-if="open && event.detail.length" class="mono">{{ event.detail.join('\n') }}</pre>
  </li>
</template>

<style scoped>
li {
  position: relative;
  border-bottom: 1px solid var(--border);

  &[aria-current] {
    background: var(--warning-soft);
    box-shadow: inset 3px 0 var(--warning);
  }
}

.line {
  display: grid;
  grid-template-columns: 64px 92px 16px minmax(0, 1fr) 16px;
  align-items: start;
  gap: var(--space-2);
  width: 100%;
  padding: 5px var(--space-2);
  border: 0;
  outline-offset: -2px;
  background: none;
  line-height: 18px;
  text-align: left;
  user-select: text;

  .problem & {
    color: var(--danger);
  }

  .lucide {
    width: 14px;
    height: 18px;
  }
}

button:hover {
  background: var(--surface-hover);
}

.time {
  padding-right: var(--space-1);
  text-align: right;
}

.sent {
  color: var(--second-series);
}

.received {
  color: var(--accent);
}

.summary {
  grid-column: 4;
  overflow-wrap: anywhere;
}

[aria-expanded='true'] .chevron {
  rotate: 90deg;
}

pre {
  margin: 0 var(--space-2) var(--space-2) 80px;
  padding: var(--space-2) var(--space-3);
  border-radius: var(--radius);
  background: var(--surface-hover);
  font-size: var(--text-xs);
  white-space: pre-wrap;
  overflow-wrap: anywhere;
}
</style>
