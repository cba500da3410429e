import { describe, expect, test } from 'vitest';
import { LINEDISCONNECTMODE, LINEMEDIAMODE } from '../../main/ndis/contract/tapi-constants.ts';
import { failure } from '../../shared/ras-errors.ts';
import { callRequest } from '../support/miniport-probe.ts';
import { openLine, openLink } from './rig.ts';

describe('an outgoing call', () => {
  test.each([
    ['LINE_BUSY', 'BUSY', 0x8],
    ['NO_ANSWER', 'DISCONNECTED', LINEDISCONNECTMODE.NOANSWER],
    ['NO_DIALTONE', 'DISCONNECTED', LINEDISCONNECTMODE.NODIALTONE],
    ['VOICE_ANSWER', 'DISCONNECTED', LINEDISCONNECTMODE.INCOMPATIBLE],
    ['BLOCKED', 'DISCONNECTED', LINEDISCONNECTMODE.BLOCKED],
    ['PORT_NOT_FOUND', 'DISCONNECTED', LINEDISCONNECTMODE.UNAVAIL],
  ])('that ends with %s is %s, and keeps the exact failure', (name, state, mode) => {
    const { probe, device, hdLine } = openLine();
    const hdCall = probe.makeCall(hdLine, '1');
    const cause = failure(name, { hint: 'As the device put it.' });
    device.calls[0].emit('ended', cause);
    expect(probe.log).toEqual([state]);
    expect(probe.events[0].param2).toBe(mode);
    expect(probe.request('GET_CALL_STATUS', { hdCall })).toMatchObject({ callStateMode: mode, devSpecific: cause });
  });

  test('only moves forward', () => {
    const { probe, device, hdLine } = openLine();
    probe.makeCall(hdLine, '1');
    for (const stage of ['dialTone', 'dialing', 'ringback', 'proceeding', 'ringback']) {
      device.calls[0].emit('progress', stage);
    }
    expect(probe.log).toEqual(['DIALING', 'RINGBACK']);
  });

  test('holds its channel until the device is back on hook', async () => {
    const { probe, call, hdLine, hdCall } = await openLink();
    const onHook = Promise.withResolvers<void>();
    call.onHook = onHook.promise;
    const dropped = probe.request('DROP', { hdCall });
    expect(await probe.statusOf('MAKE_CALL', callRequest(hdLine, '1'))).toBe('CALLUNAVAIL');
    onHook.resolve();
    await dropped;
    expect(await probe.statusOf('MAKE_CALL', callRequest(hdLine, '1'))).toBe('SUCCESS');
  });
});

describe('ending', () => {
  test('DROP fails the pending sends, then raises LINE_DOWN and IDLE', async () => {
    const { probe, call, hdCall, linkHandle } = await openLink();
    probe.send(linkHandle, Buffer.from('frame'));
    await probe.request('DROP', { hdCall });
    call.writes[0].done();
    expect(probe.log).toEqual(['sendComplete FAILURE', 'LINE_DOWN', 'IDLE']);
    expect(await probe.statusOf('DROP', { hdCall })).toBe('INVALCALLSTATE');
    expect(probe.send(linkHandle, Buffer.from('frame'))).toBe('FAILURE');
  });

  test('lost carrier raises LINE_DOWN, then DISCONNECTED, and waits there', async () => {
    const { clock, probe, call } = await openLink();
    call.emit('ended', failure('REMOTE_DISCONNECTION'));
    await clock.advance(60_000);
    expect([probe.log, call.hangUps]).toEqual([['LINE_DOWN', 'DISCONNECTED'], 0]);
  });

  test.each(['CLOSE_CALL', 'CLOSE', 'PROVIDER_SHUTDOWN'])('%s hangs a live call up, with no event', async (name) => {
    const { probe, call, hdLine, hdCall } = await openLink();
    await probe.request(name, { hdLine, hdCall });
    call.emit('note', { kind: 'info', text: 'late' });
    expect([probe.log, probe.notes, call.hangUps]).toEqual([['LINE_DOWN'], [], 1]);
    expect(await probe.statusOf('DROP', { hdCall })).toBe('INVALCALLHANDLE');
  });

  test('the device’s notes still come up while it hangs up', async () => {
    const { probe, call, hdCall } = await openLink();
    const note = { kind: 'at', direction: 'sent', text: 'ATH' };
    const dropped = probe.request('DROP', { hdCall });
    call.emit('note', note);
    await dropped;
    expect(probe.notes).toEqual([note]);
  });
});

describe('an incoming call', () => {
  async function listening() {
    const rig = openLine();
    await rig.probe.request('SET_DEFAULT_MEDIA_DETECTION', { hdLine: rig.hdLine, mediaModes: LINEMEDIAMODE.DATAMODEM });
    return rig;
  }

  test('goes IDLE when the caller gives up', async () => {
    const { clock, probe, device } = await listening();
    device.offer().emit('ended', failure('REMOTE_DISCONNECTION'));
    expect(await probe.statusOf('ANSWER', { hdCall: probe.offered[0] })).toBe('INVALCALLSTATE');
    await clock.advance(0);
    expect(probe.log).toEqual(['NEWCALL', 'OFFERING', 'IDLE']);
  });

  test('that NDISTAPI does not take is refused, and nothing more is said of it', async () => {
    const { clock, probe, device } = await listening();
    probe.takesCalls = false;
    const call = device.offer();
    await clock.advance(0);
    expect([probe.log, call.hangUps]).toEqual([['NEWCALL'], 1]);
  });

  test('of a mode that is not watched for rings on unannounced, and is cleared away when it stops', async () => {
    const { clock, probe, device, hdLine } = await listening();
    const call = device.offer('fax');
    call.emit('ring', 1);
    expect(call.hangUps).toBe(0);
    call.emit('ended', failure('REMOTE_DISCONNECTION'));
    await clock.advance(0);
    expect([call.hangUps, probe.log]).toEqual([1, []]);
    expect(await probe.statusOf('MAKE_CALL', callRequest(hdLine, '1'))).toBe('SUCCESS');
  });
});
