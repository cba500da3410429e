import { describe, expect, test, vi } from 'vitest';
import { Miniport } from '../../main/miniport/miniport.ts';
import { OID } from '../../main/ndis/contract/oids.ts';
import { LINEMEDIAMODE } from '../../main/ndis/contract/tapi-constants.ts';
import { NO_STATS } from '../../main/ndis/contract/wan-structures.ts';
import { LinkCounters } from '../../main/ndis/link-counters.ts';
import { failure } from '../../shared/ras-errors.ts';
import { FakeDevice } from '../support/fake-device.ts';
import { memoryStore, virtualNetwork, virtualSettings } from '../support/virtual-network.ts';

const { DATAMODEM, G3FAX } = LINEMEDIAMODE;
const MODEM_CALL = { mediaMode: DATAMODEM };

/** A virtual line, then one adapter with that many modems. */
function withModems(count: number) {
  const { clock, tapi, addLine } = virtualNetwork();
  addLine();
  const devices = Array.from({ length: count }, () => new FakeDevice());
  const lines = devices.map((device) => ({ store: memoryStore(virtualSettings()), createDevice: () => device }));
  const miniport = new Miniport(lines, clock);
  return { clock, tapi, devices, miniport, ids: tapi.bind(miniport).deviceIds };
}

describe('LINEMAPPER', () => {
  test('passes by the virtual NIC, an absent modem and one in a call', async () => {
    const { tapi, devices, ids } = withModems(3);
    devices[0].present = false;
    tapi.openLine(ids[1]).makeCall('1', null, () => {});
    expect((await tapi.openMappedLine(MODEM_CALL)).deviceId).toBe(ids[2]);
  });

  test('gives searches that run together different modems, until one is closed', async () => {
    const { tapi, ids } = withModems(2);
    const results = await Promise.allSettled([1, 2, 3].map(() => tapi.openMappedLine(MODEM_CALL)));
    expect(results.map(({ value, reason }) => value?.deviceId ?? reason.failure.code)).toEqual([...ids, 797]);
    await results[1].value.close();
    expect((await tapi.openMappedLine(MODEM_CALL)).deviceId).toBe(ids[1]);
  });

  test('asks with the union of the wanted modes and those watched for, and changes neither', async () => {
    const { tapi, miniport, ids } = withModems(2);
    await tapi.openLine(ids[1]).listen(G3FAX);
    const request = vi.spyOn(miniport, 'request');
    await tapi.openMappedLine(MODEM_CALL, { among: [ids[1]], mediaModes: DATAMODEM });
    const modesOf = (wanted) => request.mock.calls.filter(([oid]) => oid === wanted).map(([, it]) => it.mediaModes);
    expect(modesOf(OID.TAPI_CONDITIONAL_MEDIA_DETECTION)).toEqual([DATAMODEM | G3FAX]);
    expect(modesOf(OID.TAPI_SET_DEFAULT_MEDIA_DETECTION)).toEqual([]);
  });
});

test('each incoming call goes to the client that listens for its mode, with its caller and rings', async () => {
  const { tapi, devices, ids } = withModems(1);
  const heard = [];
  for (const mode of [DATAMODEM, G3FAX]) {
    const line = tapi.openLine(ids[0]);
    line.on('call', (call) => call.on('ring', (count) => heard.push([mode, count, call.caller])));
    await line.listen(mode);
  }
  const call = devices[0].offer('fax');
  call.emit('ring', 1);
  call.emit('callerId', { number: null, name: 'A\x1b[2J', absent: 'withheld' });
  call.emit('ring', 2);
  expect(heard).toEqual([
    [G3FAX, 1, { number: null, name: null, withheld: false }],
    [G3FAX, 2, { number: null, name: 'A\\x1b[2J', withheld: true }],
  ]);
});

test('a listening client hears once that the line is out of service, and once that it is back', async () => {
  const { clock, tapi, devices, ids } = withModems(1);
  const line = tapi.openLine(ids[0]);
  const codes = [];
  line.on('service', (problem) => codes.push(problem?.code));
  await line.listen();
  for (const cause of [null, failure('HARDWARE_FAILURE'), failure('HARDWARE_FAILURE'), null]) {
    devices[0].listener.outOfService(cause);
  }
  await clock.advance(0);
  expect(codes).toEqual([630, undefined]);
});

test('NDISWAN takes the defaults of a first LINE_UP, and keeps within a window that changes', () => {
  const { tapi, devices, ids } = withModems(1);
  const link = tapi
    .openLine(ids[0])
    .makeCall('1', null, () => {})
    .openLink();
  const [call] = devices[0].calls;
  const changes = [];
  link.on('change', () => changes.push([link.speed, link.errorControl]));
  expect([link.speed, link.hasRoom]).toEqual([56_000, true]);

  call.emit('carrier', { speed: 49_333, errorControl: true });
  for (let count = 0; count < 20; count++) link.send(Buffer.of(0x21, count));
  expect(call.writes).toHaveLength(1);
  call.emit('carrier', { speed: 2_000_000, errorControl: true });
  expect(call.writes).toHaveLength(4);
  call.emit('carrier', { speed: 2400, errorControl: false });
  const outstanding = Array.from({ length: 5 }, () => (call.writes.shift().done(), call.writes.length));
  expect(outstanding).toEqual([3, 2, 1, 1, 1]);
  expect(changes).toEqual([
    [49_300, true],
    [2_000_000, true],
    [2400, false],
  ]);
});

test('counters go on past 32 bits', () => {
  let bytesSent = 0;
  const counters = new LinkCounters(() => ({ ...NO_STATS, bytesSent: bytesSent >>> 0 }));
  for (; bytesSent < 2 ** 34; counters.noteFrame()) bytesSent += 32_768;
  counters.update();
  expect(counters.totals.bytesSent).toBe(2 ** 34);
});
