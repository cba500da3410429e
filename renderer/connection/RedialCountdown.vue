<script setup lang="ts">
import { perform } from '../api/perform.ts';
import AppButton from '../components/AppButton.vue';
import { formatDuration } from '../format.ts';
import { useNow } from '../state/use-now.ts';

defineProps<{ connectionId: string; redialAt: number }>();
const now = useNow();
</script>

<template>
  <div class="row">
    <p class="grow figures" role="timer">
      Dialling again in <strong>{{ formatDuration(redialAt - now + 999) }}</strong>
    </p>
    <AppButton @click="perform('connections.redialNow', { id: connectionId })">Redial now</AppButton>
  </div>
</template>
