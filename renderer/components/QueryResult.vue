<script setup lang="ts" generic="Value">
import { CircleAlert } from 'lucide-vue-next';
import type { Query } from '../api/use-query.ts';
import AppButton from './AppButton.vue';
import EmptyState from './EmptyState.vue';
import LoadingState from './LoadingState.vue';

defineProps<{ query: Query<Value> }>();
defineSlots<{ default(props: { value: Value }): unknown }>();
</script>

<template>
  <EmptyState v-if="query.failure" :icon="CircleAlert" :title="query.failure.message" role="alert">
    {{ query.failure.hint }} (Error {{ query.failure.code }})
    <template #actions><AppButton @click="query.reload()">Try again</AppButton></template>
  </EmptyState>
  <LoadingState v-else-if="query.value === undefined" />
  <slot v-else :value="query.value" />
</template>
