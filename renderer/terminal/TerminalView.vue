<script setup lang="ts">
import { FitAddon } from '@xterm/addon-fit';
import { Terminal } from '@xterm/xterm';
import '@xterm/xterm/css/xterm.css';
import { onMounted, onUnmounted, useTemplateRef, watch, watchEffect } from 'vue';
import { reportFailure } from '../state/toasts.ts';
import { followTerminal } from './follow-terminal.ts';

const props = defineProps<{ connectionId: string; writable: boolean; screenReader: boolean }>();
const emit = defineEmits<{ type: [text: string]; paste: [text: string]; leave: [] }>();

const token = (name: string): string => getComputedStyle(document.documentElement).getPropertyValue(name);
const terminal = new Terminal({
  fontFamily: token('--font-mono'),
  fontSize: 13,
  scrollback: 10_000,
  theme: { background: token('--terminal'), foreground: token('--on-terminal') },
  // What the far end sends stays text: its hyperlinks lead nowhere.
  linkHandler: { activate() {} },
  // Line noise and PPP make malformed sequences, and the log would quote what the far end sent.
  logLevel: 'off',
});
const fit = new FitAddon();
const resizing = new ResizeObserver(() => fit.fit());
const host = useTemplateRef('host');

// Old questions in the backlog, such as "where is your cursor?", must not be answered a second time.
let replaying = false;
const stopFollowing = followTerminal(props.connectionId, (text, isBacklog) => {
  replaying ||= isBacklog;
  terminal.write(text, isBacklog ? () => (replaying = false) : undefined);
});
terminal.onData((text) => replaying || emit('type', text));

terminal.attachCustomKeyEventHandler((event) => {
  const chord = event.ctrlKey && event.shiftKey ? event.code : event.key;
  if (chord !== 'F6' && chord !== 'KeyC') return true;
  event.preventDefault();
  if (event.type !== 'keydown') return false;
  if (chord === 'F6') emit('leave');
  else navigator.clipboard.writeText(terminal.getSelection()).catch(reportFailure);
  return false;
});

watchEffect(() => {
  terminal.options.disableStdin = !props.writable;
  terminal.options.screenReaderMode = props.screenReader;
});
watch(
  () => props.writable,
  (writable) => writable && terminal.focus(),
  { flush: 'post' },
);
onMounted(() => {
  terminal.loadAddon(fit);
  terminal.open(host.value!);
  resizing.observe(host.value!);
  if (props.writable) terminal.focus();
});
onUnmounted(() => {
  stopFollowing();
  resizing.disconnect();
  terminal.dispose();
});
defineExpose({ focus: () => terminal.focus() });
</script>

<template>
  <div
    class="frame"
    @paste.capture.stop.prevent="writable && emit('paste', $event.clipboardData?.getData('text/plain') ?? '')"
  >
    <div ref="host" class="host" />
  </div>
</template>

<style scoped>
.frame {
  position: relative;
  isolation: isolate;
  flex: 1;
  min-height: 120px;
  border: 1px solid var(--border);
  border-radius: var(--radius-large);
  background: var(--terminal);

  &:focus-within {
    outline: 2px solid var(--accent);
  }
}

.host {
  position: absolute;
  inset: var(--space-2) var(--space-1) var(--space-2) var(--space-3);
  overflow: hidden;

  :deep(.xterm-viewport) {
    overflow: hidden;
    background: none;
  }
}
</style>
