import { Router, Waypoints } from 'lucide-vue-next';
import type { Component } from 'vue';
import type { ModemSettings } from '../../shared/devices/serial-settings.ts';
import type { DeviceKind, DeviceSettings } from '../../shared/devices/settings.ts';
import type { Fact } from '../components/FactList.vue';
import { formatSpeed } from '../format.ts';

export const DEVICE_ICONS: Record<DeviceKind, Component> = { modem: Router, virtual: Waypoints };

export const FLOW_CONTROL_LABELS: Record<ModemSettings['flowControl'], string> = {
  hardware: 'Hardware (RTS/CTS)',
  software: 'Software (XON/XOFF)',
  none: 'None',
};

export const SPEAKER_LABELS: Record<ModemSettings['speaker'], string> = {
  off: 'Off',
  dialing: 'On until connected',
  on: 'Always on',
};

export function whereabouts(settings: DeviceSettings): string {
  return settings.kind === 'virtual' ? 'Built in, no hardware' : settings.port;
}

export function deviceFacts(settings: DeviceSettings): Fact[] {
  if (settings.kind === 'virtual') {
    return [
      { label: 'Own numbers', value: settings.numbers.join(', ') },
      { label: 'Channels', value: String(settings.channels) },
      { label: 'Speed', value: formatSpeed(settings.speed) },
    ];
  }
  return [
    { label: 'Port', value: settings.port },
    { label: 'Port speed', value: formatSpeed(settings.baud) },
    { label: 'Flow control', value: FLOW_CONTROL_LABELS[settings.flowControl] },
    { label: 'Speaker', value: SPEAKER_LABELS[settings.speaker] },
    { label: 'Extra commands', value: settings.initCommands.join('\n') },
  ];
}
