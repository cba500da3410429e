<script setup lang="ts">
export type Status = 'good' | 'busy' | 'bad' | 'idle';

defineProps<{ status: Status }>();
</script>

<template>
  <span :class="['dot', status]" />
</template>

<style scoped>
.dot {
  flex: none;
  width: 8px;
  height: 8px;
  border-radius: 50%;
  background: var(--border-control);
  forced-color-adjust: none;
}

.good {
  background: var(--accent);
}

.bad {
  background: var(--danger);
}

.busy {
  background: var(--warning);
  animation: appear 700ms infinite alternate;
}
</style>
