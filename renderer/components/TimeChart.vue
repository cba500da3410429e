<script setup lang="ts">
import UPlot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { onMounted, onUnmounted, useTemplateRef, watch } from 'vue';
import { theme } from '../state/preferences.ts';

export interface ChartSeries {
  label: string;
  /** The name of a colour token. */
  colour: string;
  look: 'area' | 'dots';
  values: (number | null)[];
}

const props = defineProps<{
  /** What the picture says, for those who cannot see it. */
  summary: string;
  times: number[];
  series: ChartSeries[];
  height: number;
  formatValue: (value: number) => string;
  /** The least top of the scale, so that a trickle looks like one. */
  minTop: number;
  /** Shows just this long before the last time, with no time axis. */
  windowMs?: number;
}>();

const canvas = useTemplateRef('canvas');
const resizing = new ResizeObserver(() => chart?.setSize(size()));
let chart: UPlot | undefined;

const size = (): { width: number; height: number } => ({ width: canvas.value?.clientWidth ?? 0, height: props.height });
const data = (): UPlot.AlignedData => [props.times, ...props.series.map(({ values }) => values)];

/** A canvas cannot read tokens, so the element resolves each for it. */
function resolveColour(token: string): string {
  canvas.value!.style.color = `var(${token})`;
  return getComputedStyle(canvas.value!).color;
}

function drawing({ colour, look }: ChartSeries): UPlot.Series {
  const stroke = resolveColour(colour);
  if (look === 'dots') return { stroke, paths: () => null, points: { show: true, size: 7, fill: stroke } };
  return { stroke, width: 1.5, fill: `color-mix(in srgb, ${stroke} 14%, transparent)`, points: { show: false } };
}

function timeRange(first: number, last: number): [number, number] {
  if (props.windowMs) return [last - props.windowMs, last];
  const margin = Math.max((last - first) * 0.03, 120_000);
  return [first - margin, last + margin];
}

function timeLabel(time: number, step: number): string {
  const day = { day: 'numeric', month: 'short' } as const;
  if (step < 86_400_000) return new Date(time).toLocaleString([], { ...day, hour: 'numeric', minute: '2-digit' });
  return new Date(time).toLocaleDateString([], step < 28 * 86_400_000 ? day : { month: 'short', year: 'numeric' });
}

function draw(): void {
  chart?.destroy();
  const font = `11px ${getComputedStyle(canvas.value!).fontFamily}`;
  const axis = { font, stroke: resolveColour('--text-muted'), ticks: { show: false } };
  const grid = { stroke: resolveColour('--border'), width: 1 };
  chart = new UPlot(
    {
      ...size(),
      ms: 1,
      padding: [8, props.windowMs ? 0 : 32, props.windowMs ? 8 : 0, 0],
      legend: { show: false },
      cursor: { show: false },
      scales: {
        x: { range: (_, first, last) => timeRange(first, last) },
        y: { range: (_, _least, most) => [0, Math.max(most ?? 0, props.minTop) * 1.1] },
      },
      axes: [
        {
          ...axis,
          show: !props.windowMs,
          size: 26,
          gap: 8,
          space: 110,
          grid: { show: false },
          values: (_, times, _axis, _space, step) => times.map((time) => timeLabel(time, step)),
        },
        {
          ...axis,
          grid,
          size: props.windowMs ? 60 : 84,
          space: 22,
          values: (_, values) => values.map(props.formatValue),
        },
      ],
      series: [{}, ...props.series.map(drawing)],
    },
    data(),
    canvas.value!,
  );
}

onMounted(() => {
  draw();
  resizing.observe(canvas.value!);
});
onUnmounted(() => {
  resizing.disconnect();
  chart?.destroy();
});
watch(theme, draw, { flush: 'post' });
watch(data, (next) => chart?.setData(next));
</script>

<template>
  <figure>
    <div ref="canvas" class="canvas" role="img" :aria-label="summary" :style="{ height: `${height}px` }" />
    <figcaption class="row muted small figures">
      <span v-for="{ label, colour } in series" :key="colour" class="key row">
        <span class="swatch" :style="{ background: `var(${colour})` }" />{{ label }}
      </span>
    </figcaption>
  </figure>
</template>

<style scoped>
.canvas {
  overflow: hidden;
}

figcaption {
  justify-content: flex-end;
  gap: var(--space-4);
}

.key {
  gap: 6px;
}

.swatch {
  width: 8px;
  height: 8px;
  border-radius: 2px;
}
</style>
