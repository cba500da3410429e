import { shallowReactive } from 'vue';
import type { Connection } from '../../shared/connection.ts';

export const TRAFFIC_WINDOW_MS = 60_000;
/** Counters come once a second. A state change in between would make a spike of a few bytes. */
const MIN_INTERVAL_MS = 700;

/** The counters at a moment, and the bytes a second since the sample before. */
interface TrafficSample {
  time: number;
  bytesSent: number;
  bytesReceived: number;
  sending: number;
  receiving: number;
}

const samples = shallowReactive(new Map<string, TrafficSample[]>());

export function trafficOf(connectionId: string): TrafficSample[] {
  return samples.get(connectionId) ?? [];
}

export function forgetTraffic(connectionId: string): void {
  samples.delete(connectionId);
}

export function sampleTraffic({ id, state, bytesSent, bytesReceived }: Connection): void {
  if (state !== 'connected') return forgetTraffic(id);
  const time = Date.now();
  const last = trafficOf(id).at(-1);
  if (last && time - last.time < MIN_INTERVAL_MS) return;
  const rate = (bytes: number): number => (last ? (Math.max(0, bytes) * 1000) / (time - last.time) : 0);
  const sending = rate(bytesSent - (last?.bytesSent ?? 0));
  const receiving = rate(bytesReceived - (last?.bytesReceived ?? 0));
  const recent = trafficOf(id).filter((sample) => sample.time > time - TRAFFIC_WINDOW_MS);
  samples.set(id, [...recent, { time, bytesSent, bytesReceived, sending, receiving }]);
}
