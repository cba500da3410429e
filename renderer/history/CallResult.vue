<script setup lang="ts">
import type { CallRecord } from '../../shared/connection.ts';
import StatusDot from '../components/StatusDot.vue';
import { faultOf } from '../connection/status.ts';
import { linkTo } from '../state/navigation.ts';
import { outcomeOf } from './call-outcome.ts';

defineProps<{ call: CallRecord }>();
</script>

<template>
  <a class="row" :href="linkTo('diagnostics', call.id)" :title="call.message">
    <StatusDot :status="outcomeOf(call)" />
    <span class="truncate">{{ call.message }}</span>
    <span v-if="faultOf(call)" class="muted small figures">{{ call.code }}</span>
  </a>
</template>
