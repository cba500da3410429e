import { once } from 'node:events';
import path from 'node:path';
import { Worker } from 'node:worker_threads';
import type { DecodedCapture } from '../../shared/diagnostics.ts';
import { type Failure, RasError } from '../../shared/ras-errors.ts';

export interface DecodeJob {
  base64: string;
  from?: number;
  limit?: number;
}

export type DecodeOutcome = { capture: DecodedCapture } | { failure: Failure };

/** It lies beside this file in the sources, and beside this file's bundle in dist/. */
const WORKER = path.join(import.meta.dirname, `decode-worker${path.extname(import.meta.filename)}`);

/** A large capture takes seconds, so it is decoded on a thread of its own while calls go on. */
export async function decodeAside(job: DecodeJob): Promise<DecodedCapture> {
  const [outcome] = (await once(new Worker(WORKER, { workerData: job }), 'message')) as [DecodeOutcome];
  if ('failure' in outcome) throw new RasError(outcome.failure);
  return outcome.capture;
}
