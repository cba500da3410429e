// The thread that decode-aside.ts starts for one file.
import { parentPort, workerData } from 'node:worker_threads';
import { failureOf } from '../../shared/ras-errors.ts';
import type { DecodeJob, DecodeOutcome } from './decode-aside.ts';
import { decodeCapture } from './decode-capture.ts';

function outcomeOf({ base64, from, limit }: DecodeJob): DecodeOutcome {
  try {
    return { capture: decodeCapture(Buffer.from(base64, 'base64'), from, limit) };
  } catch (error) {
    return { failure: failureOf(error) };
  }
}

parentPort?.postMessage(outcomeOf(workerData as DecodeJob));
