<script setup lang="ts">
interface Column {
  label: string;
  /** Columns without one share what is left. */
  width?: string;
  numeric?: boolean;
}

defineProps<{ label: string; columns: Column[] }>();
</script>

<template>
  <table :aria-label="label">
    <thead>
      <tr>
        <th
          v-for="column in columns"
          :key="column.label"
          :class="{ numeric: column.numeric }"
          :style="{ width: column.width }"
        >
          {{ column.label }}
        </th>
      </tr>
    </thead>
    <tbody>
      <slot />
    </tbody>
  </table>
</template>

<style scoped>
table {
  width: 100%;
  border-spacing: 0;
  table-layout: fixed;
}

th,
:deep(td) {
  padding: 7px var(--space-2);
  overflow: hidden;
  border-bottom: 1px solid var(--border);
  text-align: left;
  text-overflow: ellipsis;
  white-space: nowrap;

  &:first-child {
    padding-left: var(--table-inset, 0);
  }

  &:last-child {
    padding-right: var(--table-inset, 0);
  }
}

th {
  position: sticky;
  top: 0;
  background: var(--surface);
  color: var(--text-muted);
  font-size: var(--text-sm);
  font-weight: 500;
}

table :deep(.numeric) {
  font-variant-numeric: tabular-nums;
  text-align: right;
}

table :deep(a) {
  color: inherit;
  text-decoration: none;

  &:hover {
    text-decoration: underline;
  }
}
</style>
