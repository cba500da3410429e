<script setup lang="ts">
import { ref } from 'vue';
import { useQuery } from '../api/use-query.ts';
import AppButton from '../components/AppButton.vue';
import AppNotice from '../components/AppNotice.vue';

const notices = useQuery('app.notices', () => ({}), 'devices');
const read = ref(false);
</script>

<template>
  <AppNotice v-if="notices.value?.length && !read" class="notices" tone="warning">
    <p v-for="notice in notices.value" :key="notice">{{ notice }}</p>
    <div><AppButton @click="read = true">Dismiss</AppButton></div>
  </AppNotice>
</template>

<style scoped>
.notices {
  border-bottom: 1px solid var(--border);
  border-radius: 0;
}
</style>
