// Payload, interactive delay and bonding on a 33,600 bit/s virtual line, through the whole service in simulated time.
import { SimulatedClock } from '../support/simulated-clock.ts';
import { report } from './measure.ts';
import { captureNetworks, noisePacket, startVirtualCalls } from './virtual-calls.ts';

const SPEED = 33_600;
const BYTES_PER_MS = SPEED / 10 / 1000;
const RUN_MS = 300_000;
const KEYSTROKE = { bytes: 41, port: 23 };

const clock = new SimulatedClock();
let receive = (_packet: Buffer) => {};
const links = captureNetworks((packet) => receive(packet));
const calls = await clock.run(startVirtualCalls({ clock, speed: SPEED }));

/** Keeps 20 full packets queued, as a TCP upload would. With `typing`, a keystroke follows every second or so. */
async function upload(settings: object, typing = false) {
  const id = await clock.run(calls.dial(settings));
  await clock.advance(10_000);
  const [link] = links.calling;
  const arrivals: number[] = [];
  const delays: number[] = [];
  let typedAt = 0;
  function type() {
    typedAt = clock.now();
    link.send(noisePacket(KEYSTROKE.bytes, KEYSTROKE.port));
  }
  receive = (packet) => {
    if (packet.length === KEYSTROKE.bytes) {
      // The pauses differ, so that keystrokes meet every part of a frame.
      clock.after(500 + ((delays.push(clock.now() - typedAt) * 37) % 500), type);
    } else {
      arrivals.push(clock.now());
      link.send(noisePacket(link.mtu));
    }
  };
  for (let count = 0; count < 20; count++) link.send(noisePacket(link.mtu));
  if (typing) type();
  await clock.advance(RUN_MS);
  receive = () => {};
  await clock.run(calls.hangUp([id]));
  const share = ((arrivals.length - 1) * link.mtu) / (arrivals.at(-1)! - arrivals[0]) / BYTES_PER_MS;
  return { share, mtu: link.mtu, delays };
}

for (const [name, settings] of Object.entries({ Deflate: { encryption: 'off' }, MPPE: { encryption: 'required' } })) {
  const one = await upload(settings);
  report(`${name}: payload in ${one.mtu}-byte packets, as a share of the byte rate`, one.share, { atLeast: 0.98 });

  const { delays } = await upload(settings, true);
  const frameTimes = delays.length > 100 ? Math.max(...delays) / (one.mtu / BYTES_PER_MS) : Infinity;
  report(`${name}: longest trip of ${delays.length} keystrokes, in full frame times`, frameTimes, { atMost: 2 });

  const two = await upload({ ...settings, extraLinks: [{}] });
  report(`${name}: two bonded channels, as a multiple of one`, two.share / one.share, { atLeast: 1.9 });
}
await clock.run(calls.close());
