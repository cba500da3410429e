import { expect, test } from 'vitest';
import { describeWith } from '../support/requirements.ts';
import { BROWSER_NEEDS, plugInModem, textOf, useBrowser } from './app-driver.ts';

describeWith(BROWSER_NEEDS, 'the app in a browser', () => {
  const open = useBrowser();

  test('the demo connects, hangs up, and is in the history after a restart', async () => {
    const app = await open();
    await app.press('Connect');
    await textOf(app.connection).toMatch(
      /^Connected .*Network ?: done .*Received [1-9].*Your address \d+\.\d+\.\d+\.\d+/,
    );

    await app.page.reload();
    await textOf(app.connection).toMatch(/^Connected/);
    expect(app.page.url()).not.toContain('token');

    await app.press('Hang up');
    await textOf(app.connection).toMatch(/^Call ended/);
    await app.restart();
    await app.goTo('History');
    await textOf(app.page.locator('tbody tr')).toMatch(/^Demo .* You hung up\. \d:\d\d [1-9][\d.]* k?B$/);
  });

  test('a modem and an entry are added, dialled, edited and deleted', async () => {
    const modem = await plugInModem({ onDial: () => 'BUSY' });
    const app = await open();
    await app.goTo('Devices');
    await app.press('New device');
    await app.press('Save');
    await textOf(app.dialog).toContain('A port is needed');
    await app.fill({ Name: 'Desk modem', Port: modem.path });
    await app.submit();

    await app.goTo('Phonebook');
    await app.press('New entry');
    await app.fill({ 'Phone number': '555;H0', 'User name': 'ada' });
    await app.press('Save');
    await textOf(app.dialog).toContain('A number holds digits');
    await app.fill({ 'Phone number': '555-0123' });
    await app.submit();

    await app.press('Connect');
    await textOf(app.dialog).toContain('Enter the password for ada');
    await app.fill({ Password: 'secret' });
    await app.submit('Connect');
    await textOf(app.connection).toMatch(/Dial ?: failed .*busy.* Error 676 .*dial again/);
    expect(modem.dialed).toEqual(['5550123']);

    await app.press('Edit');
    await app.fill({ Name: 'Provider' });
    await app.submit();
    await textOf(app.page.getByRole('option', { selected: true })).toContain('Provider');
    await app.choose('Delete');
    await app.submit('Delete');
    await textOf(app.page.getByRole('listbox')).not.toContain('Provider');

    await app.goTo('Devices');
    await app.select('Desk modem');
    await app.press('Edit');
    await app.unfold('Advanced');
    await app.fill({ 'Extra commands': 'ATM0' });
    await app.submit();
    await textOf(app.main).toContain('Extra commands ATM0');
    await app.choose('Delete');
    await app.submit('Delete');
    await textOf(app.page.getByRole('listbox')).not.toContain('Desk modem');
  });

  test('a wrong token and a host that has gone are told apart', async () => {
    const app = await open();
    await app.page.getByRole('navigation').waitFor();
    await app.page.goto(app.host.url.replace(/token=.*/, 'token=wrong'));
    await textOf(app.main).toContain('needs Offhook’s current address');
    await app.page.goto(app.host.url);
    await app.page.getByRole('navigation').waitFor();
    await app.host.stop();
    await textOf(app.main).toContain('Offhook is not answering');
  });
});
