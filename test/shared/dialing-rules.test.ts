import { expect, test } from 'vitest';
import { dialString, locationSchema } from '../../shared/dialing-rules.ts';

const at = (settings: object) => locationSchema.parse({ name: 'Here', ...settings });
const washington = { countryCode: '1', areaCode: '202', longDistancePrefix: '1', internationalPrefix: '011' };
const london = { countryCode: '44', areaCode: '20', longDistancePrefix: '0' };

test.each([
  ['+1 (202) 555-0143', washington, '555-0143'],
  ['+1 (202) 555-0143', { ...washington, alwaysDialAreaCode: true }, '202 555-0143'],
  ['+1 (303) 555-0143', washington, '1 303 555-0143'],
  ['+1 (703) 555-0143', { ...washington, localAreaCodes: ['703'] }, '703 555-0143'],
  ['+13035550143', washington, '1 3035550143'],
  ['+44 (20) 7946 0000', washington, '011 44 (20) 7946 0000'],
  ['+44 (0) 20 7946 0000', washington, '011 44  20 7946 0000'],
  ['+44 (0) 161 496 0000', london, '0 161 496 0000'],
  ['+1 (202) 555-0143', london, '00 1 (202) 555-0143'],
  ['555-0143', { outsideLine: '9,', callWaitingOff: '*70,', pulse: true }, 'P 9, *70, 555-0143'],
  ['*99***1#', { outsideLine: '9,' }, '*99***1#'],
  ['', { outsideLine: '9,' }, ''],
])('%s from %j is dialled as %j', (number, location, expected) => {
  expect(dialString(number, at(location))).toBe(expected);
});

test('a prefix cannot hold a modem command', () => {
  expect(() => at({ outsideLine: '9;H0' })).toThrow('prefix');
});
