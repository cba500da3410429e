<script setup lang="ts">
import type { Explanation } from '../../shared/diagnostics.ts';
import AppNotice from '../components/AppNotice.vue';
import BulletList from '../components/BulletList.vue';

defineProps<{ explanation: Explanation }>();
</script>

<template>
  <AppNotice tone="warning">
    <strong>{{ explanation.summary }}</strong>
    <BulletList :items="explanation.evidence" />
    <p>{{ explanation.nextStep }}</p>
  </AppNotice>
</template>
