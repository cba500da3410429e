<script setup lang="ts" generic="Value">
import { ChevronDown } from 'lucide-vue-next';
import type { Option } from './options.ts';

defineOptions({ inheritAttrs: false });
defineProps<{ options: Option<Value>[] }>();
const model = defineModel<Value>({ required: true });
</script>

<template>
  <span class="select">
    <select v-model="model" class="control truncate" v-bind="$attrs">
      <option v-for="{ value, label } in options" :key="String(value)" :value>{{ label }}</option>
    </select>
    <ChevronDown class="muted" />
  </span>
</template>

<style scoped>
.select {
  position: relative;
  display: flex;
  align-items: center;
  min-width: 0;
}

select {
  padding-right: 28px;
  appearance: none;
}

.lucide {
  position: absolute;
  right: var(--space-2);
  pointer-events: none;
}
</style>
