<script setup lang="ts">
import { computed, inject, useId } from 'vue';
import { FIELD_ERRORS, isWithin } from './field-errors.ts';

export interface FieldProps {
  label: string;
  /** Where the value sits in the form's schema, for finding its error. */
  path?: string;
  hint?: string;
}

const { path, hint } = defineProps<FieldProps>();
const id = useId();
const errors = inject(FIELD_ERRORS, undefined);
const error = computed(() => path && errors?.value.find((found) => isWithin(found.path, path))?.message);
const control = computed(() => ({
  id,
  class: 'control',
  'aria-invalid': Boolean(error.value),
  'aria-describedby': error.value || hint ? `${id}-note` : undefined,
}));
</script>

<template>
  <div class="field">
    <label :for="id">{{ label }}</label>
    <slot :control />
    <p v-if="error || hint" :id="`${id}-note`" :class="['small', error ? 'error' : 'muted']">{{ error || hint }}</p>
  </div>
</template>

<style scoped>
.field {
  display: grid;
  grid-template-columns: minmax(0, 1fr);
  gap: var(--space-1);
}

label {
  font-weight: 500;
}

.error {
  color: var(--danger);
}
</style>
