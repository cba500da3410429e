<script setup lang="ts">
import { computed } from 'vue';
import TimeChart, { type ChartSeries } from '../components/TimeChart.vue';
import { formatBytes } from '../format.ts';
import { TRAFFIC_WINDOW_MS, trafficOf } from '../state/traffic.ts';

const { connectionId } = defineProps<{ connectionId: string }>();

const formatRate = (bytes: number): string => `${formatBytes(bytes)}/s`;
const samples = computed(() => trafficOf(connectionId));

function seriesOf(label: string, colour: string, values: number[]): ChartSeries {
  return { label: `${label} ${formatRate(values.at(-1) ?? 0)}`, colour, look: 'area', values };
}
</script>

<template>
  <TimeChart
    summary="Throughput over the last minute"
    :times="samples.map(({ time }) => time)"
    :series="[
      seriesOf(
        'Receiving',
        '--accent',
        samples.map(({ receiving }) => receiving),
      ),
      seriesOf(
        'Sending',
        '--second-series',
        samples.map(({ sending }) => sending),
      ),
    ]"
    :height="84"
    :min-top="1000"
    :window-ms="TRAFFIC_WINDOW_MS"
    :format-value="formatRate"
  />
</template>
