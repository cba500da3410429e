// RFC 1662 framing and deframing, beside a bare table-driven FCS loop over the same bytes.
import { seededRandom } from '../../main/common/random.ts';
import { Deframer } from '../../main/miniport/framing/deframer.ts';
import { encodeHdlc, ESCAPE_ALL_CONTROLS, hdlcDecoding } from '../../main/miniport/framing/hdlc.ts';
import { report } from './measure.ts';

const TARGET = 0.5;
const FRAME_SIZE = 1500;
const READ_SIZE = 4096;
const ROUNDS = 150;

const random = seededRandom(1662);
const frames = Array.from({ length: 256 }, () => Buffer.from(Array.from({ length: FRAME_SIZE }, () => random() * 256)));

const TABLE = Uint16Array.from({ length: 256 }, (_, value) => {
  for (let bit = 0; bit < 8; bit++) value = value & 1 ? (value >>> 1) ^ 0x8408 : value >>> 1;
  return value;
});

function bareFcs(bytes: Buffer) {
  let fcs = 0xffff;
  for (let at = 0; at < bytes.length; at++) fcs = (fcs >>> 8) ^ TABLE[(fcs ^ bytes[at]) & 0xff];
  return fcs;
}

function deframe(stream: Buffer, accm: number) {
  let received = 0;
  const sink = { frame: (frame: Buffer) => void (received += frame.length), lost() {} };
  const deframer = new Deframer(hdlcDecoding(FRAME_SIZE, accm), sink);
  for (let at = 0; at < stream.length; at += READ_SIZE) deframer.push(stream.subarray(at, at + READ_SIZE));
  if (received !== frames.length * FRAME_SIZE) throw new Error('Frames were lost');
  return received;
}

/** The jobs take turns and each keeps its best time, so that other load on the machine drops out. */
function bestTimes(jobs: (() => number)[]) {
  const best = jobs.map(() => Infinity);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, job] of jobs.entries()) {
      const start = performance.now();
      if (job() === 0) throw new Error('No work was done');
      best[index] = Math.min(best[index], performance.now() - start);
    }
  }
  return best;
}

for (const accm of [0, ESCAPE_ALL_CONTROLS]) {
  const stream = Buffer.concat(frames.map((frame) => encodeHdlc(frame, accm)));
  const [bare, framing, deframing] = bestTimes([
    () => frames.reduce((sum, frame) => sum + bareFcs(frame), 0),
    () => frames.reduce((sum, frame) => sum + encodeHdlc(frame, accm).length, 0),
    () => deframe(stream, accm),
  ]);
  for (const [name, ms] of Object.entries({ framing, deframing })) {
    const speed = `${Math.round((frames.length * FRAME_SIZE) / ms / 1000)} MB/s`;
    const label = `${name}, ACCM ${accm.toString(16).padStart(8, '0')}`;
    report(`${label}, at ${speed}, over the bare FCS loop’s speed`, bare / ms, { atLeast: TARGET });
  }
}
