import { createSerialDevice } from '../../main/devices/serial-device.ts';
import { Exchange } from '../../main/devices/virtual/exchange.ts';
import { VirtualLine } from '../../main/devices/virtual/virtual-line.ts';
import { deviceSettingsSchema } from '../../shared/devices/settings.ts';
import { MemoryPorts } from '../support/memory-port.ts';
import { DEVICE_ID, MiniportProbe } from '../support/miniport-probe.ts';
import { ScriptedModem } from '../support/scripted-modem.ts';
import { SimulatedClock } from '../support/simulated-clock.ts';
import { memoryStore } from '../support/virtual-network.ts';

export const NEAR_NUMBER = '5550111';
export const FAR_NUMBER = '5550122';

function virtualLines(clock) {
  const exchange = new Exchange(clock);
  return [NEAR_NUMBER, FAR_NUMBER].map((number) => ({
    settings: { numbers: [number], channels: 1, speed: 33_600 },
    createDevice: (settings) => new VirtualLine(exchange, settings),
  }));
}

const serialLine = (clock, openPort, settings = {}) => ({
  settings: { port: '/dev/ttyS0', ...settings },
  createDevice: (loaded) => createSerialDevice(loaded, { clock, openPort }),
});

function modems(clock) {
  const far = new ScriptedModem({ clock, controlLines: true });
  const onDial = (number) => (number === FAR_NUMBER ? far : 'NO ANSWER');
  const near = new ScriptedModem({ clock, controlLines: true, onDial, caller: { number: NEAR_NUMBER } });
  return [near, far].map((modem) => serialLine(clock, modem.openPort));
}

/** A null-modem cable: each end's output is the other's input, and its DTR the other's DCD. */
function cableEnds(clock) {
  const dtrLowUntil = [0, 0];
  const ends = [0, 1].map((side) => {
    const cable = {
      clock,
      output: () => {},
      input: (bytes) => ends[1 - side].equipment.output(bytes),
      dtrDropped: () => (dtrLowUntil[side] = clock.now() + 250),
      get dcd() {
        return ends[1 - side].current !== undefined && clock.now() >= dtrLowUntil[1 - side];
      },
    };
    return new MemoryPorts(cable, true);
  });
  return ends.map((ports) => serialLine(clock, ports.open, { baud: 33_600, handshake: 'windows' }));
}

/** `can` is what each is expected to do, so that a wrong capability bit cannot excuse a back end from a test. */
export const BACK_ENDS = [
  { kind: 'virtual', lines: virtualLines, can: { dial: true, callerId: true, signal: true, waits: 'W' } },
  { kind: 'modem', lines: modems, can: { dial: true, callerId: true, signal: false, waits: 'W@$' } },
  { kind: 'cable', lines: cableEnds, can: { dial: false, callerId: false, signal: false, waits: '' } },
];

/** Two open lines of one kind, each under its own miniport, where the near one can call the far one. */
export function twoLines({ kind, lines, can }) {
  const clock = new SimulatedClock();
  const [near, far] = lines(clock).map(({ settings, createDevice }) => {
    const store = memoryStore(deviceSettingsSchema.parse({ kind, name: 'Line', ...settings }));
    const probe = new MiniportProbe([{ store, createDevice }], clock);
    const hdLine = probe.start();
    const caps = probe.request('GET_DEV_CAPS', { deviceId: DEVICE_ID, extVersion: 0 });
    const side = { probe, store, hdLine, caps, hdCall: 0, linkHandle: 0, ask, status };

    // Both name this side's own device, line, call and link unless told otherwise.
    function handles() {
      const { hdCall, linkHandle } = side;
      return { deviceId: DEVICE_ID, hdLine, addressId: 0, hdCall, linkHandle, extVersion: 0, deviceClass: 'tapi/line' };
    }
    function ask(name: string, request = {}) {
      const reply = probe.request(name, { ...handles(), ...request });
      return reply instanceof Promise ? clock.run(reply) : reply;
    }
    function status(name: string, request = {}) {
      return clock.run(probe.statusOf(name, { ...handles(), ...request }));
    }
    return side;
  });

  const reach = (side, state: string) => clock.until(() => side.hdCall && side.probe.stateOf(side.hdCall) === state);
  const listen = () => far.ask('SET_DEFAULT_MEDIA_DETECTION', { mediaModes: far.caps.mediaModes });

  async function offered() {
    const before = far.probe.offered.length;
    await clock.until(() => far.probe.offered.length > before);
    far.hdCall = far.probe.offered.at(-1);
  }

  async function ring(params?) {
    await listen();
    near.hdCall = near.probe.makeCall(near.hdLine, can.dial ? FAR_NUMBER : '', params);
    await offered();
  }

  async function answer() {
    far.ask('ANSWER');
    for (const side of [near, far]) side.linkHandle = side.probe.openLink(side.hdCall);
    for (const side of [near, far]) await reach(side, 'CONNECTED');
  }

  async function connect() {
    await ring();
    await answer();
  }

  return { clock, near, far, reach, listen, offered, ring, answer, connect };
}
