import type { ModemReport } from './queries.ts';

type Figure = Exclude<keyof ModemReport, 'raw' | 'causeKind'>;

export const FIGURE_WORDING: Record<Figure, [label: string, unit?: string]> = {
  cause: ['Cause'],
  modulation: ['Modulation'],
  errorControl: ['Error control'],
  compression: ['Compression'],
  sendRate: ['Send rate', 'bit/s'],
  receiveRate: ['Receive rate', 'bit/s'],
  bestSendRate: ['Best send rate', 'bit/s'],
  bestReceiveRate: ['Best receive rate', 'bit/s'],
  sendLevel: ['Send level', 'dBm'],
  receiveLevel: ['Receive level', 'dBm'],
  noiseLevel: ['Noise level', 'dBm'],
  signalToNoiseDb: ['Signal to noise', 'dB'],
  roundTripMs: ['Round trip', 'ms'],
  retrains: ['Retrains'],
  rateChanges: ['Rate changes'],
  blockErrors: ['Damaged blocks'],
  charactersLost: ['Characters lost'],
};

/** What the modem gave, labelled and with its units. */
export function modemFacts(report: ModemReport): [label: string, value: string][] {
  return Object.entries(FIGURE_WORDING).flatMap(([figure, [label, unit = '']]) => {
    const value = report[figure as Figure];
    return value === undefined ? [] : [[label, `${value.toLocaleString('en')} ${unit}`.trim()]];
  });
}
