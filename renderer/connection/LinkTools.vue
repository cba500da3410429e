<script setup lang="ts">
import { ref } from 'vue';
import { api } from '../api/client.ts';
import { useAction } from '../api/use-action.ts';
import AppButton from '../components/AppButton.vue';
import FailureNotice from '../components/FailureNotice.vue';
import TitledSection from '../components/TitledSection.vue';

const { connectionId, suggestion } = defineProps<{ connectionId: string; suggestion: string }>();

const host = ref(suggestion);
const answer = ref('');

const ask = useAction(async (tool: 'ping' | 'lookup') => {
  const input = { id: connectionId, host: host.value };
  answer.value = '';
  if (tool === 'lookup') {
    answer.value = `${input.host} is ${(await api.call('connections.lookup', input)).join(', ')}`;
  } else {
    const { address, ms } = await api.call('connections.ping', input);
    answer.value = ms === null ? `No reply from ${address}` : `Reply from ${address} in ${Math.round(ms)} ms`;
  }
});
</script>

<template>
  <TitledSection title="Try the link">
    <form class="row" @submit.prevent="ask.run('ping')">
      <input v-model.trim="host" class="control" aria-label="Host" placeholder="Name or address" spellcheck="false" />
      <AppButton type="submit" :disabled="!host" :busy="ask.busy">Ping</AppButton>
      <AppButton :disabled="!host" @click="ask.run('lookup')">Look up</AppButton>
    </form>
    <FailureNotice v-if="ask.failure" :failure="ask.failure" />
    <p v-show="answer" role="status">{{ answer }}</p>
  </TitledSection>
</template>
