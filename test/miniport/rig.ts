import { FakeDevice } from '../support/fake-device.ts';
import { MiniportProbe } from '../support/miniport-probe.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';
import { memoryStore, virtualSettings } from '../support/virtual-network.ts';

/** A miniport with one open line on a fake device. */
export function openLine(abilities = {}) {
  const clock = new SimulatedClock();
  const device = new FakeDevice(abilities);
  const store = memoryStore(virtualSettings());
  const probe = new MiniportProbe([{ store, createDevice: () => device }], clock);
  return { clock, device, store, probe, hdLine: probe.start() };
}

/** The same in a connected call with its link up, and an empty log. */
export async function openLink(abilities = {}) {
  const rig = openLine(abilities);
  const hdCall = rig.probe.makeCall(rig.hdLine, '1');
  const linkHandle = rig.probe.openLink(hdCall);
  const [call] = rig.device.calls;
  call.emit('carrier', { speed: 33_600, errorControl: false });
  await rig.clock.advance(0);
  rig.probe.log = [];
  return { ...rig, hdCall, linkHandle, call };
}
