<script setup lang="ts">
import type { Explanation } from '../../shared/diagnostics.ts';
import type { Failure } from '../../shared/ras-errors.ts';
import FailureNotice from '../components/FailureNotice.vue';
import { isOwnLimit } from '../connection/status.ts';
import { linkTo } from '../state/navigation.ts';

defineProps<{ failure: Failure; explanation: Explanation | null; callId: number | null }>();
</script>

<template>
  <FailureNotice :failure="{ ...failure, hint: explanation?.summary ?? failure.hint }" :calm="isOwnLimit(failure)">
    <p v-if="explanation">{{ explanation.nextStep }}</p>
    <p v-if="callId !== null">
      <a :href="linkTo('diagnostics', callId, 'failure')">Show that moment in the timeline</a>
    </p>
  </FailureNotice>
</template>

<style scoped>
a {
  color: var(--tone, var(--text));
}
</style>
