import { FIGURE_WORDING } from '../../shared/devices/modem-facts.ts';
import type { ModemReport } from '../../shared/devices/queries.ts';
import type { Fact } from '../components/FactList.vue';
import { formatSpeed, joined } from '../format.ts';

const FIGURES = [
  'retrains',
  'rateChanges',
  'receiveLevel',
  'sendLevel',
  'noiseLevel',
  'signalToNoiseDb',
  'roundTripMs',
  'blockErrors',
  'charactersLost',
] as const;

function figure(report: ModemReport, name: (typeof FIGURES)[number]): Fact {
  const [label, unit = ''] = FIGURE_WORDING[name];
  const value = report[name];
  return { label, value: value === undefined ? undefined : `${value.toLocaleString()} ${unit}`.trim() };
}

function rate(last: number | undefined, best: number | undefined): string {
  return joined(last && formatSpeed(last), best !== last && best && `at best ${formatSpeed(best)}`);
}

export function modemReportFacts(report: ModemReport): Fact[] {
  return [
    { label: 'Cause', value: report.cause },
    { label: 'Protocols', value: joined(report.modulation, report.errorControl, report.compression) },
    { label: 'Receive rate', value: rate(report.receiveRate, report.bestReceiveRate) },
    { label: 'Send rate', value: rate(report.sendRate, report.bestSendRate) },
    ...FIGURES.map((name) => figure(report, name)),
  ];
}
