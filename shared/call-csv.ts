import type { CallRecord } from './connection.ts';
import { printable } from './text.ts';

type Value = string | number | null;

const isoTime = (time: number | null): Value => (time === null ? null : new Date(time).toISOString());

const COLUMNS: Record<string, (call: CallRecord) => Value> = {
  id: (call) => call.id,
  started: (call) => isoTime(call.startedAt),
  connected: (call) => isoTime(call.connectedAt),
  ended: (call) => isoTime(call.endedAt),
  seconds: (call) => Math.round((call.endedAt - (call.connectedAt ?? call.endedAt)) / 1000),
  direction: (call) => call.direction,
  name: (call) => call.name,
  number: (call) => call.number,
  device: (call) => call.device,
  user: (call) => call.user,
  speed: (call) => call.speed,
  bytesSent: (call) => call.bytesSent,
  bytesReceived: (call) => call.bytesReceived,
  errors: (call) => call.errors,
  cost: (call) => call.cost,
  code: (call) => call.code,
  message: (call) => call.message,
};

// What makes a spreadsheet take a cell for a formula, also where its locale starts a new cell at a semicolon.
const FORMULA_START = /(^|;)(?=[\s"]*[=+\-@＝＋－＠])/g;

function cell(value: Value): string {
  if (typeof value !== 'string') return String(value ?? '');
  return `"${printable(value).replace(FORMULA_START, "$1'").replaceAll('"', '""')}"`;
}

/** RFC 4180, with the byte-order mark by which Excel recognises UTF-8. No text can become a formula. */
export function callsToCsv(calls: CallRecord[]): string {
  const rows = calls.map((call) => Object.values(COLUMNS).map((valueOf) => cell(valueOf(call))));
  return `\ufeff${[Object.keys(COLUMNS), ...rows].map((row) => `${row.join(',')}\r\n`).join('')}`;
}
