import { BookUser, History, Router } from 'lucide-vue-next';
import type { Component } from 'vue';
import DevicesScreen from '../devices/DevicesScreen.vue';
import HistoryScreen from '../history/HistoryScreen.vue';
import PhonebookScreen from '../phonebook/PhonebookScreen.vue';
import type { Screen } from '../state/navigation.ts';

/** In the order of the sidebar. */
export const SCREEN_VIEWS: Record<Screen, { label: string; icon: Component; view: Component }> = {
  phonebook: { label: 'Phonebook', icon: BookUser, view: PhonebookScreen },
  history: { label: 'History', icon: History, view: HistoryScreen },
  devices: { label: 'Devices', icon: Router, view: DevicesScreen },
};
