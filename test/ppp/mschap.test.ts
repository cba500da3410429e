import { expect, test } from 'vitest';
import { rc4 } from '../../main/ppp/compression/rc4.ts';
import { deriveKey } from '../../main/ppp/login/mschap-crypto.ts';
import { MSCHAP, MSCHAP_V2 } from '../../main/ppp/login/mschap.ts';
import { ANSWERER, CALLER, CHAP, connect, hex, IPCP, LCP, Scripted, text } from './harness.ts';

// RFC 2759 9.2.
const CHALLENGE = '5B5D7C7D7B3F2F3E3C2C602132262628';
const RESPONSE = hex(`21402324255E262A28295F2B3A337C7E 0000000000000000
  82309ECD8D708B5EA08FAA3981CD83544233114A3D85D6DF 00`);
const round = (name: string) => ({ id: 1, challenge: hex(CHALLENGE), name: Buffer.from(name), password: 'clientPass' });

function challenged() {
  const peer = new Scripted().opens(LCP, '0305 c223 81');
  peer.says(CHAP, 1, 1, `10 ${CHALLENGE}`);
  return peer;
}

test('version 1 gives the response of RFC 2433 B.2, without a LAN Manager hash', () => {
  const { value } = MSCHAP.respond({ id: 1, challenge: hex('102DB5DF085D3041'), password: 'MyPw' });
  expect(value).toEqual(hex(`${'00'.repeat(24)} 4E9D3C8F9CFD385D5BF4D3246791956CA4C351AB409A3D61 01`));
});

test.each(['User', 'SALES\\User'])('version 2 takes the response of RFC 2759 9.2 from %s, and signs', (name) => {
  expect(MSCHAP_V2.verify(round(name), RESPONSE).signature).toBe('S=407A5589115FD0D6209F510FE9C04566932CDA56');
  expect(MSCHAP_V2.verify({ ...round(name), password: 'clientpass' }, RESPONSE)).toBeNull();
});

test('the keys and the cipher are those of RFC 3079 3.5.3', () => {
  const startKey = MSCHAP_V2.verify(round('User'), RESPONSE).keys.verifier;
  expect(startKey).toEqual(hex('8B7CDC149B993A1BA118CB153F56DCCB'));
  const sessionKey = deriveKey(startKey, startKey);
  expect(sessionKey).toEqual(hex('405CB2247A7956E6E211007AE27B22D4'));
  const message = Buffer.from('test message');
  rc4(sessionKey, message);
  expect(message).toEqual(hex('81848317DF68846272FB5ABE'));
});

test.each([
  ['no signature', ''],
  ['a wrong signature', `S=${'0'.repeat(40)} M=Welcome`],
])('a Success with %s is 778', (_, message) => {
  const peer = challenged();
  peer.says(CHAP, 3, 1, text(message));
  expect([peer.ending().code, peer.sent(IPCP)]).toEqual([778, []]);
});

test('a repeated challenge gets the same response', () => {
  const peer = challenged();
  peer.says(CHAP, 1, 1, `10 ${CHALLENGE}`);
  const [first, second] = peer.sent(CHAP);
  expect(peer.sent(CHAP)).toHaveLength(2);
  expect(second).toEqual(first);
});

test.each([
  [646, 646],
  [647, 647],
  [648, 648],
  [649, 649],
  [691, 691],
  [709, 709],
  [631, 691],
])('E=%i is RAS error %i', (sent, code) => {
  const peer = challenged();
  peer.says(CHAP, 4, 1, text(`E=${sent} R=1 C=${CHALLENGE} V=3 M=Ask Bob`));
  expect(peer.ending()).toMatchObject({ code, message: expect.stringContaining('“Ask Bob”') });
});

test.each([
  [true, 'ann'],
  [false, undefined],
])('with stripDomain %s, SALES\\ann logs in as %s', (stripDomain, user) => {
  const login = { ...CALLER.login, user: 'SALES\\ann' };
  expect(connect({ login }, { demand: { ...ANSWERER.demand, stripDomain } }).answerer.details?.peerUser).toBe(user);
});
