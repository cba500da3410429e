import type { ModemReport } from '../../shared/devices/queries.ts';
import type { Fact } from '../components/FactList.vue';
import { formatSpeed, joined } from '../format.ts';

function figure(value: number | undefined, unit = ''): string | undefined {
  return value === undefined ? undefined : `${value.toLocaleString()} ${unit}`.trim();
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
    { label: 'Retrains', value: figure(report.retrains) },
    { label: 'Rate changes', value: figure(report.rateChanges) },
    { label: 'Receive level', value: figure(report.receiveLevel, 'dBm') },
    { label: 'Send level', value: figure(report.sendLevel, 'dBm') },
    { label: 'Noise level', value: figure(report.noiseLevel, 'dBm') },
    { label: 'Signal to noise', value: figure(report.signalToNoiseDb, 'dB') },
    { label: 'Round trip', value: figure(report.roundTripMs, 'ms') },
    { label: 'Damaged blocks', value: figure(report.blockErrors) },
    { label: 'Characters lost', value: figure(report.charactersLost) },
  ];
}
