import { Duplex } from 'node:stream';
import { seededRandom } from '../../main/common/random.ts';

const FLAG = 0x7e;

/** Goes between a modem and a far end that speaks PPP, and loses whole frames both ways once `loss` is set. */
export function lossyLine(farEnd: Duplex, { delayMs = 0, seed = 1 } = {}) {
  function direction(random: () => number, deliver: (bytes: Buffer) => void) {
    let losing: boolean | undefined;
    return (bytes: Buffer) => {
      const kept = bytes.filter((byte) => {
        if (byte === FLAG) losing = undefined;
        else if (losing === undefined && (losing = random() < line.loss)) line.lost++;
        return !losing;
      }) as Buffer;
      if (delayMs) setTimeout(deliver, delayMs, kept);
      else deliver(kept);
    };
  }
  const up = direction(seededRandom(seed), (bytes) => line.destroyed || farEnd.write(bytes));
  const down = direction(seededRandom(seed + 1000), (bytes) => line.push(bytes));
  const stream = new Duplex({
    read() {},
    write(bytes, _, done) {
      up(bytes);
      done();
    },
  });
  const line = Object.assign(stream, { loss: 0, lost: 0 });
  farEnd.on('data', down);
  return line.once('close', () => farEnd.off('data', down));
}
