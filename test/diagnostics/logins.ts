import { hex } from '../support/hex.ts';
import { join, packet, pap, sized, text } from './frames.ts';

/** Stands for a password and for a response alike. Hex digits, so that it can be MS-CHAPv2's proof too. */
export const SECRET = text('A1B2C3D4E5F6978A');

const response = sized(join(SECRET, SECRET, SECRET, 0));

export const LOGINS = {
  PAP: pap('alice', SECRET),
  'PAP with a wrong name length': packet('c023', 1, 21, text('alice'), sized(SECRET)),
  SPAP: packet('c027', 1, SECRET),
  'CHAP challenge': packet('c223', 1, sized(SECRET), text('server')),
  'CHAP-MD5': packet('c223', 2, sized(SECRET), text('alice')),
  'MS-CHAP': packet('c223', 2, response, text('alice')),
  'MS-CHAPv2 success': packet('c223', 3, text(`S=${SECRET}${SECRET}01234567 M=Welcome`)),
  'MS-CHAPv2 change of password': packet('c223', 7, SECRET, Buffer.alloc(566)),
  'EAP-MD5': packet('c227', 2, 4, sized(SECRET), text('alice')),
  'EAP token card': packet('c227', 2, 6, SECRET),
  'EAP MS-CHAPv2': packet('c227', 2, hex('1a 02 01 003b'), response, text('alice')),
};
