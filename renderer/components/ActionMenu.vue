<script setup lang="ts">
import { Ellipsis } from 'lucide-vue-next';
import {
  DropdownMenuContent,
  DropdownMenuItem,
  DropdownMenuPortal,
  DropdownMenuRoot,
  DropdownMenuTrigger,
} from 'reka-ui';
import type { Component } from 'vue';
import AppButton from './AppButton.vue';

export interface MenuItem {
  label: string;
  icon: Component;
  danger?: boolean;
  disabled?: boolean;
  run(): unknown;
}

defineProps<{ label: string; items: MenuItem[] }>();

// An item runs once focus is back on the button, so that a dialog which it opens has somewhere to return focus to.
let chosen: MenuItem | undefined;

function runChosen(): void {
  const item = chosen;
  chosen = undefined;
  setTimeout(() => setTimeout(() => item?.run()));
}
</script>

<template>
  <DropdownMenuRoot :modal="false">
    <DropdownMenuTrigger as-child>
      <slot><AppButton variant="quiet" :icon="Ellipsis" :label /></slot>
    </DropdownMenuTrigger>
    <DropdownMenuPortal>
      <DropdownMenuContent class="action-menu" align="end" :side-offset="4" @close-auto-focus="runChosen">
        <DropdownMenuItem
          v-for="item in items"
          :key="item.label"
          :class="['row', { danger: item.danger }]"
          :disabled="item.disabled"
          @select="chosen = item"
        >
          <component :is="item.icon" />{{ item.label }}
        </DropdownMenuItem>
      </DropdownMenuContent>
    </DropdownMenuPortal>
  </DropdownMenuRoot>
</template>

<style>
.action-menu {
  min-width: 180px;
  padding: var(--space-1);
  border-radius: var(--radius-large);
  outline: none;
  background: var(--surface-raised);
  box-shadow: var(--shadow-floating);

  [role='menuitem'] {
    height: var(--control-height);
    padding: 0 var(--space-2);
    border-radius: var(--radius);
    outline-offset: -2px;
    user-select: none;
  }

  .danger {
    color: var(--danger);
  }

  [data-highlighted] {
    background: var(--surface-selected);
  }

  [data-disabled] {
    opacity: 0.5;
  }
}
</style>
