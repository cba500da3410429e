import type { Command } from 'commander';
import type { CallRecord } from '../../../../shared/connection.ts';
import { formatBytes, formatDuration, formatSpeed, formatTime, linkFacts } from '../call-text.ts';
import type { Context } from '../context.ts';
import { facts, table } from '../layout.ts';
import { usageError, wholeNumber } from '../usage.ts';

const timeOnLine = ({ connectedAt, endedAt }: CallRecord): string | null =>
  connectedAt === null ? null : formatDuration(endedAt - connectedAt);

async function list(context: Context, page: { limit?: number; offset?: number }): Promise<void> {
  const calls = await (await context.api()).call('calls.list', page);
  const lines = table(
    calls,
    {
      Call: ({ id }) => id,
      Started: ({ startedAt }) => formatTime(startedAt),
      Way: ({ direction }) => (direction === 'incoming' ? 'in' : 'out'),
      Name: ({ name }) => name,
      Number: ({ number }) => number,
      Speed: ({ speed }) => formatSpeed(speed),
      'On line': timeOnLine,
      Result: ({ code, message }) => `${code} ${message}`,
    },
    'No calls have been logged.',
  );
  context.output.print(calls, lines);
}

async function show(context: Context, id: number): Promise<void> {
  const calls = await (await context.api()).call('calls.list', { limit: 10_000 });
  const call = calls.find((each) => each.id === id);
  if (!call) throw usageError(`No call has the number ${id}.`, 'See the numbers with: offhook calls list');
  context.output.print(call, [
    `Call ${call.id}, ${call.direction}: ${call.name}`,
    ...facts({
      Number: call.number,
      Device: call.device,
      User: call.user,
      Started: formatTime(call.startedAt),
      'On line': timeOnLine(call),
      Sent: formatBytes(call.bytesSent),
      Received: formatBytes(call.bytesReceived),
      'Damaged frames': call.errors,
      Result: `${call.code} ${call.message} ${call.hint}`,
    }),
    ...linkFacts(call),
  ]);
}

export function addCallsCommand(program: Command, context: Context): void {
  const calls = program.command('calls').description('look through the call history');
  calls
    .command('list')
    .description('list calls, newest first')
    .option('--limit <count>', 'at most this many (default: 100)', wholeNumber(1, 10_000))
    .option('--offset <count>', 'skip this many', wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .action((page: { limit?: number; offset?: number }) => list(context, page));
  calls
    .command('show')
    .description('show one call')
    .argument('<call>', 'its number in the list', wholeNumber(1, Number.MAX_SAFE_INTEGER))
    .action((id: number) => show(context, id));
}
