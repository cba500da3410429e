<script setup lang="ts">
import { Copy } from 'lucide-vue-next';
import { reportFailure, showToast } from '../state/toasts.ts';
import AppButton from './AppButton.vue';

const { text } = defineProps<{ text: string; what: string }>();

function copy(): void {
  navigator.clipboard.writeText(text).then(() => showToast({ text: `Copied ${text}` }), reportFailure);
}
</script>

<template>
  <AppButton variant="quiet" :icon="Copy" :label="`Copy ${what.toLowerCase()}`" @click="copy" />
</template>
