<script setup lang="ts">
import { SearchX } from 'lucide-vue-next';
import { computed, nextTick, onMounted, ref, useTemplateRef, watch } from 'vue';
import { TIMELINE_LAYERS, type TimelineEvent } from '../../shared/diagnostics.ts';
import EmptyState from '../components/EmptyState.vue';
import { isNearEnd } from '../components/scrolling.ts';
import SearchBox from '../components/SearchBox.vue';
import CheckField from '../forms/CheckField.vue';
import { optionsOf } from '../forms/options.ts';
import SelectBox from '../forms/SelectBox.vue';
import TimelineRow from './TimelineRow.vue';

const ROWS_AT_A_TIME = 200;
const LAYERS = { story: 'All but NDIS', all: 'All layers', ...TIMELINE_LAYERS };

const { events, markedIndex } = defineProps<{ events: TimelineEvent[]; markedIndex?: number; untimed?: boolean }>();

const marked = computed(() => events.find(({ index }) => index === markedIndex));
const search = ref('');
const layer = ref<keyof typeof LAYERS>(marked.value?.layer === 'ndis' ? 'all' : 'story');
const problemsOnly = ref(false);
const scroller = useTemplateRef('scroller');

const matching = computed(() => {
  const wanted = search.value.trim().toLowerCase();
  return events.filter(
    (event) =>
      (layer.value === 'story' ? event.layer !== 'ndis' : layer.value === 'all' || layer.value === event.layer) &&
      (event.problem || !problemsOnly.value) &&
      (!wanted || [event.summary, ...event.detail].some((line) => line.toLowerCase().includes(wanted))),
  );
});
const shown = ref(ROWS_AT_A_TIME + matching.value.findIndex((event) => event === marked.value));

watch([search, layer, problemsOnly], () => {
  shown.value = ROWS_AT_A_TIME;
  scroller.value?.scrollTo(0, 0);
});
// A live timeline follows its end, unless the reader has scrolled away from it.
watch(
  () => events.length,
  async (_, before) => {
    const list = scroller.value;
    if (!before || !list || list.scrollHeight - list.scrollTop > list.clientHeight + 2) return;
    await nextTick();
    list.scrollTo(0, list.scrollHeight);
  },
);
onMounted(() => scroller.value?.querySelector('[aria-current]')?.scrollIntoView({ block: 'center' }));
</script>

<template>
  <div class="timeline">
    <div class="filters">
      <SearchBox v-model="search" label="Search the timeline" />
      <SelectBox v-model="layer" aria-label="Layer" :options="optionsOf(LAYERS)" />
      <CheckField v-model="problemsOnly" label="Problems only" />
    </div>
    <div class="frame">
      <ol
        v-if="matching.length"
        ref="scroller"
        class="scroller"
        tabindex="0"
        aria-label="Timeline"
        @scroll.passive="isNearEnd($event) && shown < matching.length && (shown += ROWS_AT_A_TIME)"
      >
        <TimelineRow
          v-for="event in matching.slice(0, shown)"
          :key="event.index"
          :event
          :marked="event === marked"
          :timed="!untimed"
        />
      </ol>
      <EmptyState v-else-if="events.length" :icon="SearchX" title="No event matches"
        >Try another layer, or fewer words.</EmptyState
      >
      <EmptyState v-else :icon="SearchX" title="No events">Nothing was recorded, or it is no longer kept.</EmptyState>
    </div>
  </div>
</template>

<style scoped>
.timeline {
  display: flex;
  flex: 1;
  flex-direction: column;
  gap: var(--space-2);
  min-height: 260px;
}

.filters {
  display: grid;
  grid-template-columns: minmax(0, 1fr) auto auto;
  align-items: center;
  gap: var(--space-3);
}

.frame {
  display: flex;
  flex: 1 1 0;
  min-height: 0;
  overflow: hidden;
  border: 1px solid var(--border);
  border-radius: var(--radius-large);
}
</style>
