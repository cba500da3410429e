import { expect, test } from 'vitest';
import { SECRET_COMMAND, withoutSecrets } from '../../main/common/secret-commands.ts';

test.each([
  ['AT+CPIN="1234"', 'AT+CPIN=(hidden)'],
  ['at+cpin2 = 1234', 'at+cpin2=(hidden)'],
  ['AT+CLCK="SC",0,"1234"', 'AT+CLCK=(hidden)'],
  ['AT+CGAUTH=1,1,"ann","secret"', 'AT+CGAUTH=(hidden)'],
  ['AT^AUTHDATA=1,1,"","secret","ann"', 'AT^AUTHDATA=(hidden)'],
  ['AT$QCPDPP=1,1,"secret","ann"', 'AT$QCPDPP=(hidden)'],
  ['AT+QICSGP=1,1,"apn","ann","secret",1', 'AT+QICSGP=(hidden)'],
  ['AT+CSTT="apn","ann","secret"', 'AT+CSTT=(hidden)'],
  ['AT$PASS=secret', 'AT$PASS=(hidden)'],
])('%s is kept out of imports, and its arguments out of timelines', (command, shown) => {
  expect(command).toMatch(SECRET_COMMAND);
  expect(withoutSecrets(command)).toBe(shown);
});

test.each(['AT+CPIN?', '+CPIN: READY', 'AT+CGDCONT=1,"IP","apn"', 'ATS7=60'])('%s holds no secret', (text) => {
  expect(withoutSecrets(text)).toBe(text);
});
