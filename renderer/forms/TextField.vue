<script setup lang="ts">
import FormField, { type FieldProps } from './FormField.vue';

defineOptions({ inheritAttrs: false });
const { optional } = defineProps<FieldProps & { /** Empty is stored as null. */ optional?: boolean }>();
const model = defineModel<string | null>({ required: true, set: (text) => (optional && !text ? null : text) });
</script>

<template>
  <FormField v-slot="{ control }" :label :path :hint>
    <input v-model="model" autocomplete="off" spellcheck="false" v-bind="{ ...control, ...$attrs }" />
  </FormField>
</template>
