<script setup lang="ts">
import { ref } from 'vue';
import type { DecodedCapture } from '../../shared/diagnostics.ts';
import AppNotice from '../components/AppNotice.vue';
import BulletList from '../components/BulletList.vue';
import DetailPane from '../components/DetailPane.vue';
import FactList from '../components/FactList.vue';
import SegmentedChoice from '../components/SegmentedChoice.vue';
import TitledSection from '../components/TitledSection.vue';
import { counted } from '../format.ts';
import { optionsOf } from '../forms/options.ts';
import ExplanationNotice from './ExplanationNotice.vue';
import TimelineView from './TimelineView.vue';

defineProps<{ name: string; decoded: DecodedCapture }>();
const view = ref<'summary' | 'timeline'>('summary');
</script>

<template>
  <DetailPane :title="name" :subtitle="decoded.format === 'hex' ? 'Hex dump' : `Capture (${decoded.format})`">
    <template #actions>
      <SegmentedChoice v-model="view" label="View" :options="optionsOf({ summary: 'Summary', timeline: 'Timeline' })" />
    </template>
    <template v-if="view === 'summary'">
      <AppNotice v-for="warning in decoded.warnings" :key="warning" tone="warning">{{ warning }}</AppNotice>
      <ExplanationNotice v-if="decoded.explanation" :explanation="decoded.explanation" />
      <TitledSection v-if="decoded.findings.length" title="What happened"
        ><BulletList :items="decoded.findings"
      /></TitledSection>
      <TitledSection title="Protocols">
        <FactList
          :facts="
            Object.entries(decoded.protocols).map(([label, count]) => ({ label, value: counted(count, 'frame') }))
          "
        />
      </TitledSection>
    </template>
    <template v-else>
      <AppNotice v-if="decoded.more">
        <p>
          These are the first {{ counted(decoded.events.length, 'event') }}. <code>offhook decode</code> lists them all.
        </p>
      </AppNotice>
      <TimelineView
        :events="decoded.events"
        :marked-index="decoded.explanation?.eventIndex ?? undefined"
        :untimed="decoded.startedAt === null"
      />
    </template>
  </DetailPane>
</template>
