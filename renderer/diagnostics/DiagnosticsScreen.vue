<script setup lang="ts">
import { computed } from 'vue';
import { connections } from '../state/connections.ts';
import { route } from '../state/navigation.ts';
import CaptureFile from './CaptureFile.vue';
import DiagnosticsHome from './DiagnosticsHome.vue';
import LiveCall from './LiveCall.vue';
import LoggedCall from './LoggedCall.vue';
import { openedCapture } from './open-capture.ts';

const watched = computed(() => (route.value.id === 'live' ? connections.get(route.value.detail) : undefined));
// A call that ends while it is watched gives way to its line in the log.
const callId = computed(() => watched.value?.callId ?? Number(route.value.id));
</script>

<template>
  <LiveCall
    v-if="watched && watched.state !== 'ended'"
    :key="`${watched.id} ${watched.startedAt}`"
    :connection="watched"
  />
  <LoggedCall v-else-if="Number.isInteger(callId)" :key="callId" :call-id />
  <CaptureFile v-else-if="route.id === 'capture' && openedCapture" v-bind="openedCapture" />
  <DiagnosticsHome v-else />
</template>
