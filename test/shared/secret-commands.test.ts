import { expect, test } from 'vitest';
import { SECRET_COMMAND, withoutSecrets } from '../../shared/devices/secret-commands.ts';
import { modemSettingsSchema } from '../../shared/devices/serial-settings.ts';

const withSetUp = (command: string) =>
  modemSettingsSchema.safeParse({ kind: 'modem', name: 'm', port: 'COM1', initCommands: [command] });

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
])('%s is kept out of imports and settings, and its arguments out of timelines', (command, shown) => {
  expect(command).toMatch(SECRET_COMMAND);
  expect(withSetUp(command).error?.issues).toMatchObject([{ message: expect.stringContaining('PIN or password') }]);
  expect(withoutSecrets(command)).toBe(shown);
});

test.each(['AT+CGAUTH=1,0', 'AT^AUTHDATA=11, 0,"",""', 'AT+CGDCONT=1,"IP","apn"'])(
  '%s is a set-up command',
  (command) => {
    expect(withSetUp(command).data?.initCommands).toEqual([command]);
  },
);

test.each(['AT+CPIN?', '+CPIN: READY', 'AT+CGDCONT=1,"IP","apn"', 'ATS7=60'])('%s holds no secret', (text) => {
  expect(withoutSecrets(text)).toBe(text);
});
