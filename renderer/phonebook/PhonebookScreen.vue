<script setup lang="ts">
import { BookUser, Globe, Plus } from 'lucide-vue-next';
import { computed, shallowRef } from 'vue';
import type { Entry } from '../../shared/entry.ts';
import { api } from '../api/client.ts';
import { useQuery } from '../api/use-query.ts';
import AppButton from '../components/AppButton.vue';
import ConfirmDialog from '../components/ConfirmDialog.vue';
import EmptyState from '../components/EmptyState.vue';
import ListRow from '../components/ListRow.vue';
import QueryResult from '../components/QueryResult.vue';
import SelectList from '../components/SelectList.vue';
import SplitScreen from '../components/SplitScreen.vue';
import { dial } from '../connection/dial.ts';
import { go, route } from '../state/navigation.ts';
import EntryDetail from './EntryDetail.vue';
import EntryDialog from './EntryDialog.vue';

const entries = useQuery('entries.list', () => ({}), 'entries');
const selected = computed(() => entries.value?.find(({ id }) => id === route.value.id) ?? entries.value?.[0]);
const editing = shallowRef<{ entry?: Entry }>();
const deleting = shallowRef<Entry>();
</script>

<template>
  <SplitScreen title="Phonebook">
    <template #actions><AppButton variant="quiet" :icon="Plus" label="New entry" @click="editing = {}" /></template>
    <template #list>
      <SelectList
        v-if="entries.value?.length"
        v-slot="{ item }"
        label="Entries"
        :items="entries.value"
        :selected="selected?.id"
        @select="go('phonebook', $event.id)"
        @activate="dial"
        @remove="deleting = $event"
      >
        <ListRow :icon="Globe" :title="item.name" :subtitle="item.numbers[0] ?? 'No number'" />
      </SelectList>
    </template>
    <QueryResult :query="entries">
      <EntryDetail
        v-if="selected"
        :entry="selected"
        @edit="editing = { entry: selected }"
        @delete="deleting = selected"
      />
      <EmptyState v-else :icon="BookUser" title="Your phonebook is empty">
        An entry needs only a number, a user name and a password.
        <template #actions><AppButton variant="primary" @click="editing = {}">Add an entry</AppButton></template>
      </EmptyState>
    </QueryResult>
    <EntryDialog v-if="editing" :entry="editing.entry" @close="editing = undefined" />
    <ConfirmDialog
      v-if="deleting"
      :title="`Delete ${deleting.name}?`"
      description="Its saved password is forgotten. Its calls stay in the history."
      verb="Delete"
      :action="() => api.call('entries.delete', { id: deleting!.id })"
      @close="deleting = undefined"
    />
  </SplitScreen>
</template>
