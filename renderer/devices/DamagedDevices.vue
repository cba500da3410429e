<script setup lang="ts">
import { api } from '../api/client.ts';
import { useAction } from '../api/use-action.ts';
import { useQuery } from '../api/use-query.ts';
import AppButton from '../components/AppButton.vue';
import AppNotice from '../components/AppNotice.vue';

const damaged = useQuery('devices.damaged', () => ({}), 'devices');
const remove = useAction(async (ids: string[]) => {
  for (const id of ids) await api.call('devices.delete', { id });
});
</script>

<template>
  <AppNotice v-if="damaged.value?.length" class="damaged" tone="warning">
    <p v-if="damaged.value.length === 1">One device’s settings cannot be read.</p>
    <p v-else>The settings of {{ damaged.value.length }} devices cannot be read.</p>
    <p v-if="remove.failure">{{ remove.failure.message }} {{ remove.failure.hint }}</p>
    <div><AppButton :busy="remove.busy" @click="remove.run(damaged.value)">Delete damaged</AppButton></div>
  </AppNotice>
</template>

<style scoped>
.damaged {
  margin: 0 var(--space-2) var(--space-2);
}
</style>
