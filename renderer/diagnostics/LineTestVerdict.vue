<script setup lang="ts">
import type { LineTestResult } from '../../shared/diagnostics.ts';
import AppNotice from '../components/AppNotice.vue';
import BulletList from '../components/BulletList.vue';
import StatRow from '../components/StatRow.vue';
import { formatBytes } from '../format.ts';

const TONES = { good: 'success', fair: 'warning', poor: 'danger' } as const;

defineProps<{ result: LineTestResult }>();
</script>

<template>
  <AppNotice :tone="TONES[result.verdict]">
    <strong>{{ result.summary }}</strong>
    <BulletList :items="result.findings" />
  </AppNotice>
  <StatRow
    :stats="{
      Delay: result.delayMs && `${Math.round(result.delayMs.median)} ms`,
      'Echoes lost': `${result.echoesLost} of ${result.echoesSent}`,
      Throughput: result.bytesPerSecond === null ? null : `${formatBytes(result.bytesPerSecond)}/s`,
      'Of line speed': result.efficiency === null ? null : `${Math.round(result.efficiency * 100)}%`,
    }"
  />
</template>
