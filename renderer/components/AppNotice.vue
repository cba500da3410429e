<script setup lang="ts">
import { CircleAlert, CircleCheck, Info, TriangleAlert } from 'lucide-vue-next';

const ICONS = { info: Info, success: CircleCheck, warning: TriangleAlert, danger: CircleAlert };

const { tone = 'info' } = defineProps<{ tone?: keyof typeof ICONS }>();
</script>

<template>
  <div :class="['notice', tone]" :role="tone === 'danger' ? 'alert' : 'status'">
    <component :is="ICONS[tone]" class="icon" />
    <div class="text grow"><slot /></div>
  </div>
</template>

<style scoped>
.notice {
  display: flex;
  gap: 10px;
  padding: var(--space-3);
  border-radius: var(--radius);
  background: var(--tint, var(--surface-hover));
}

.success {
  --tone: var(--accent);
  --tint: var(--accent-soft);
}

.warning {
  --tone: var(--warning);
  --tint: var(--warning-soft);
}

.danger {
  --tone: var(--danger);
  --tint: var(--danger-soft);
}

.icon {
  margin-top: 1px;
  color: var(--tone, var(--text-muted));
}

.text {
  display: grid;
  gap: var(--space-1);
  overflow-wrap: anywhere;
}
</style>
