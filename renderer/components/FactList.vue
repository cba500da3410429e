<script setup lang="ts">
import CopyButton from './CopyButton.vue';

export interface Fact {
  label: string;
  /** A fact without a value is left out. */
  value: string | null | undefined | false;
  copyable?: boolean;
  note?: string;
}

defineProps<{ facts: Fact[] }>();
</script>

<template>
  <dl>
    <template v-for="{ label, value, copyable, note } in facts" :key="label">
      <template v-if="value">
        <dt class="muted">{{ label }}</dt>
        <dd>
          <span>{{ value }}</span>
          <CopyButton v-if="copyable" class="copy" :text="value" :what="label" />
          <span v-if="note" class="note muted small">{{ note }}</span>
        </dd>
      </template>
    </template>
  </dl>
</template>

<style scoped>
dl {
  display: grid;
  grid-template-columns: 120px minmax(0, 1fr);
  gap: var(--space-2) var(--space-3);
}

dd {
  display: flex;
  flex-wrap: wrap;
  gap: 0 var(--space-1);
  overflow-wrap: anywhere;
  white-space: pre-line;
}

.note {
  width: 100%;
}

.copy {
  --control-height: 24px;
  margin: -3px 0;
}
</style>
