<script setup lang="ts">
import { KeyRound, Unplug } from 'lucide-vue-next';
import type { HostState } from '../api/socket-transport.ts';
import EmptyState from '../components/EmptyState.vue';
import LoadingState from '../components/LoadingState.vue';

defineProps<{ state: HostState }>();
</script>

<template>
  <main aria-live="polite">
    <h1 class="visually-hidden">Offhook</h1>
    <EmptyState v-if="state === 'lost'" :icon="Unplug" title="Offhook is not answering">
      This page keeps trying. If Offhook was closed, run <code>offhook --browser</code> and open the address that it
      prints.
    </EmptyState>
    <EmptyState v-else-if="state === 'refused'" :icon="KeyRound" title="This page needs Offhook’s current address">
      Each time Offhook starts, it prints an address with a new key in it. Open that whole address, with the part after
      <code>#token=</code>.
    </EmptyState>
    <LoadingState v-else>Opening Offhook…</LoadingState>
  </main>
</template>

<style scoped>
main {
  display: flex;
  height: 100%;
}
</style>
