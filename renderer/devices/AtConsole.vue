<script setup lang="ts">
import { nextTick, onUnmounted, ref, useTemplateRef } from 'vue';
import { withoutSecrets } from '../../shared/devices/secret-commands.ts';
import { api } from '../api/client.ts';
import { useAction } from '../api/use-action.ts';
import AppButton from '../components/AppButton.vue';
import FailureNotice from '../components/FailureNotice.vue';
import TitledSection from '../components/TitledSection.vue';

const MAX_EXCHANGES = 200;

const { deviceId } = defineProps<{ deviceId: string }>();

const device = { deviceId };
const command = ref('');
const exchanges = ref<{ command: string; lines: string[] }[]>([]);
const log = useTemplateRef('log');
let stepsBack = 0;
let holdsPort = false;

const send = useAction(async () => {
  const sent = command.value.trim();
  if (!sent) return;
  holdsPort = true;
  const { lines, ok } = await api.call('devices.command', { device, command: sent });
  // The stand-in is not ASCII, so a recalled line is refused until the secret is typed again.
  const shown = withoutSecrets(sent, '…');
  const exchange = { command: shown, lines: ok === null ? [...lines, '(no result in time)'] : lines };
  exchanges.value = [...exchanges.value.slice(1 - MAX_EXCHANGES), exchange];
  if (command.value.trim() === sent) command.value = '';
  stepsBack = 0;
  await nextTick();
  log.value?.scrollTo(0, log.value.scrollHeight);
});

function recall(step: number): void {
  stepsBack = Math.max(0, Math.min(exchanges.value.length, stepsBack + step));
  command.value = exchanges.value[exchanges.value.length - stepsBack]?.command ?? '';
}

// This fails only for a device that has just been deleted, whose port is closed already.
onUnmounted(() => holdsPort && api.call('devices.release', { device }).catch(() => {}));
</script>

<template>
  <TitledSection title="AT console" plain>
    <div ref="log" class="log console" role="log" aria-label="AT console" tabindex="0">
      <p v-if="!exchanges.length" class="hint">Talk to the modem yourself. ATI3 asks what it is.</p>
      <div v-for="(exchange, index) in exchanges" :key="index">
        <p class="sent">{{ exchange.command }}</p>
        <p>{{ exchange.lines.join('\n') }}</p>
      </div>
    </div>
    <form class="row" @submit.prevent="send.run()">
      <input
        v-model="command"
        class="control mono"
        aria-label="AT command"
        placeholder="ATI3"
        autocomplete="off"
        spellcheck="false"
        @keydown.up.prevent="recall(1)"
        @keydown.down.prevent="recall(-1)"
      />
      <AppButton type="submit" :busy="send.busy">Send</AppButton>
    </form>
    <FailureNotice v-if="send.failure" :failure="send.failure" />
  </TitledSection>
</template>

<style scoped>
.log {
  display: grid;
  align-content: start;
  gap: var(--space-2);
  height: clamp(150px, 28vh, 400px);
  overflow-y: auto;
}

.hint {
  opacity: 0.7;
}

.sent {
  color: var(--terminal-accent);
}
</style>
