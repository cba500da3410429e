<script setup lang="ts">
import { computed, onUnmounted, ref } from 'vue';
import type { Connection } from '../../shared/connection.ts';
import { printable } from '../../shared/text.ts';
import { followTerminal } from '../terminal/follow-terminal.ts';

const LINES_SHOWN = 8;
const CHARACTERS_KEPT = 2000;

const { connection } = defineProps<{ connection: Connection }>();

const received = ref('');
const lines = computed(() =>
  received.value
    .split(/[\r\n]+/)
    .filter(Boolean)
    .slice(-LINES_SHOWN),
);
onUnmounted(
  followTerminal(connection.id, (text) => (received.value = (received.value + text).slice(-CHARACTERS_KEPT))),
);
</script>

<template>
  <div
    v-if="connection.reached === 'scripting' && lines.length"
    class="console"
    role="log"
    aria-label="What the script received"
  >
    <p v-for="(line, index) in lines" :key="index">{{ printable(line, 200) }}</p>
  </div>
</template>
