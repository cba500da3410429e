<script setup lang="ts">
import { computed, ref } from 'vue';
import { usePages } from '../api/use-pages.ts';
import AppButton from '../components/AppButton.vue';
import AppDialog from '../components/AppDialog.vue';
import SearchBox from '../components/SearchBox.vue';
import SelectList from '../components/SelectList.vue';
import { dial } from '../connection/dial.ts';
import EntryRow from '../phonebook/EntryRow.vue';

const emit = defineEmits<{ close: [] }>();

const search = ref('');
const chosenId = ref<string>();
const { list, loadMore } = usePages('entries.list', () => ({ search: search.value }), 'entries');
const selected = computed(() => list.value?.find(({ id }) => id === chosenId.value) ?? list.value?.[0]);

function start(): void {
  if (!selected.value) return;
  void dial(selected.value, { lineTest: true });
  emit('close');
}
</script>

<template>
  <AppDialog
    title="Test a line"
    description="Offhook dials the entry, measures the line with PPP echoes, and hangs up."
    @close="emit('close')"
    @submit="start"
  >
    <SearchBox v-model="search" label="Search entries" />
    <div class="entries">
      <SelectList
        v-if="list.value?.length"
        v-slot="{ item }"
        label="Entries"
        :items="list.value"
        :selected="selected?.id"
        @select="chosenId = $event.id"
        @activate="start"
        @near-end="loadMore"
      >
        <EntryRow :entry="item" />
      </SelectList>
      <p v-else-if="list.value" class="muted">No entry matches.</p>
    </div>
    <template #actions>
      <AppButton @click="emit('close')">Cancel</AppButton>
      <AppButton type="submit" variant="primary" :disabled="!selected">Start the test</AppButton>
    </template>
  </AppDialog>
</template>

<style scoped>
.entries {
  display: flex;
  height: 210px;
  margin: calc(-1 * var(--space-2));

  > p {
    margin: auto;
  }
}
</style>
