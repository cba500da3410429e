<script setup lang="ts">
import { CircleCheck, CircleX, TriangleAlert } from 'lucide-vue-next';
import type { DeviceCheck } from '../../shared/devices/queries.ts';

const ICONS = { ok: CircleCheck, warning: TriangleAlert, failed: CircleX };

defineProps<{ check: DeviceCheck }>();
</script>

<template>
  <section class="card stack" aria-label="Check" aria-live="polite">
    <ul>
      <li v-for="({ status, message, hint }, index) in check.steps" :key="index">
        <component :is="ICONS[status]" :class="status" role="img" :aria-label="status" />
        <div class="grow">
          <p>{{ message }}</p>
          <p v-if="hint" class="muted">{{ hint }}</p>
        </div>
        <span v-if="status === 'failed' && check.failure" class="muted small figures"
          >Error {{ check.failure.code }}</span
        >
      </li>
    </ul>
    <slot />
  </section>
</template>

<style scoped>
ul {
  display: grid;
  gap: var(--space-2);
}

li {
  display: flex;
  gap: var(--space-2);
  overflow-wrap: anywhere;
}

.lucide {
  margin-top: 1px;
}

.ok {
  color: var(--accent);
}

.warning {
  color: var(--warning);
}

.failed {
  color: var(--danger);
}
</style>
