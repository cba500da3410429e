<script setup lang="ts">
import { ref, watch } from 'vue';
import AreaField from './AreaField.vue';

defineProps<{ label: string }>();
const model = defineModel<string[]>({ required: true });

// The text is kept apart from the list, which drops the blank line that the cursor is on.
const text = ref(model.value.join('\n'));
watch(text, () => (model.value = text.value.split('\n').flatMap((line) => line.trim() || [])));
</script>

<template>
  <AreaField v-model="text" :label />
</template>
