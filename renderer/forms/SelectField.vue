<script setup lang="ts" generic="Value">
import FormField, { type FieldProps } from './FormField.vue';
import type { Option } from './options.ts';
import SelectBox from './SelectBox.vue';

defineProps<FieldProps & { options: Option<Value>[] }>();
const model = defineModel<Value>({ required: true });
</script>

<template>
  <FormField v-slot="{ control }" :label :path :hint>
    <SelectBox v-model="model" :options v-bind="control" />
  </FormField>
</template>
