import { readFileSync } from 'node:fs';
import { expect } from '@playwright/test';
import { button, endWorkers, expectAccessible, test } from './support/app.ts';
import { WITHOUT_WEBGPU } from './support/chromium.ts';

test.use(WITHOUT_WEBGPU);

const PASSWORD = 'correct horse';
const NEW_PASSWORD = 'battery staple';
const PHRASE_AS_TYPED = `1. Legal, 2. WINNER 3. thank\n4. year 5. wave 6. sausage\u00a07. worth 8. useful
  9. legal 10. winner 11. thank 12. yellow`;

const field = (scope, name) => scope.getByLabel(name, { exact: true });
const link = (scope, name) => scope.getByRole('link', { name, exact: true });
const card = (page, name) => page.getByRole('region', { name, exact: true });
const balance = (page) => page.getByTestId('balance');
const openTab = (page, name) => link(page.getByRole('navigation', { name: 'Wallet' }), name).click();
const openScreen = (page, name) => link(page.getByRole('navigation', { name: 'Main' }), name).click();
const newPassword = (password) => ({ 'New password': password, 'New password again': password });

async function submit(scope, values, verb) {
  for (const [name, value] of Object.entries(values)) await field(scope, name).fill(value);
  await button(scope, verb).click();
}

async function saved(page, saveButton) {
  const [download] = await Promise.all([page.waitForEvent('download'), saveButton.click()]);
  return { name: download.suggestedFilename(), mimeType: '', buffer: readFileSync(await download.path()) };
}

async function addAccount(page, kind, values) {
  await field(page, 'Kind').selectOption(kind);
  await submit(page, values, 'Add the account');
  await expect(card(page, 'Accounts').getByRole('heading', { name: values.Name })).toBeVisible();
}

async function showAccount(page, label) {
  await openTab(page, 'Overview');
  await field(page, 'Account').selectOption({ label });
}

async function review(page, verb, values) {
  await link(page, verb).click();
  await submit(page, values, 'Review');
}

async function firstKey(page) {
  await openTab(page, 'Accounts');
  return card(page, 'Your public keys').locator('code').first().innerText();
}

async function createWithBackup(page) {
  await link(page, 'Create a wallet').click();
  await submit(page, newPassword(PASSWORD), 'Create');
  await button(page, 'Show the phrase').click();
  const list = page.getByRole('list', { name: 'Recovery phrase' }).getByRole('listitem');
  await expect(list).toHaveCount(24);
  const words = await list.allInnerTexts();
  await expect(page.getByText('Storage is not persistent')).toBeVisible();
  await expectAccessible(page);
  await button(page, 'I have written it down').click();
  await expect(page.getByLabel(/^Word /)).toHaveCount(4);
  const asked = await page.locator('label').allInnerTexts();
  const answers = Object.fromEntries(asked.map((label) => [label, words[Number(label.slice(5)) - 1]]));
  await submit(page, { ...answers, [asked[2]]: 'wrongly' }, 'Check');
  await expect(page.getByRole('alert')).toContainText(`not ${asked[2].toLowerCase()} of`);
  await submit(page, answers, 'Check');
  return words;
}

function storedText(page) {
  return page.evaluate(async () => {
    const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await done(indexedDB.open('meshlight-wallet'));
    const values = await done(database.transaction('entries').objectStore('entries').getAll());
    database.close();
    return values.map((bytes) => new TextDecoder().decode(bytes)).join();
  });
}

test('a newcomer makes a wallet, and pays from every kind of account', async ({ page, browser, baseURL }) => {
  // A second device, which never has a network.
  const cold = await (await browser.newContext({ baseURL })).newPage();

  await test.step('create, back up, and ask for play money', async () => {
    await page.goto('#/sandbox');
    await page.getByTestId('sandbox-start').click();
    await openScreen(page, 'Wallet');
    await expect(link(page, 'Create a wallet')).toBeVisible();
    await expectAccessible(page);
    const words = await createWithBackup(page);
    await button(page, 'Get play money').click();
    await expect(card(page, 'Balance')).toContainText('re-executed, as of');
    const stored = await storedText(page);
    expect(stored).toContain('scrypt');
    for (const secret of [words.slice(0, 2).join(' '), 'My wallet']) expect(stored).not.toContain(secret);
  });

  const coldAddress = await test.step('restore on a device with no network', async () => {
    await cold.goto('#/wallet/restore');
    await expect(cold.getByText('Ready for use offline')).toBeVisible();
    await cold.context().setOffline(true);
    await cold.reload();
    await submit(cold, { 'Recovery phrase': PHRASE_AS_TYPED, ...newPassword(PASSWORD) }, 'Restore');
    await expect(balance(cold)).toHaveText('Unknown');
    await expectAccessible(cold);
    await openTab(page, 'Sign');
    await openTab(cold, 'Sign');
    await page.getByText('What a device with no network needs').click();
    const genesisId = await card(page, 'Transaction file')
      .getByText(/^[\da-f]{40}$/)
      .innerText();
    await field(cold, 'Genesis id').fill(genesisId);
    await field(cold, 'Address prefix').fill('stest');
    await openTab(cold, 'Overview');
    await link(cold, 'Receive').click();
    await expect(cold.getByRole('img', { name: 'The address as a QR code' })).toBeVisible();
    await expectAccessible(cold);
    return cold.getByTestId('address').innerText();
  });

  await test.step('add accounts and a contact', async () => {
    const keys = [await firstKey(cold), await firstKey(page)];
    const shared = { Name: 'Shared', 'Public keys': keys.join('\n'), 'Signatures needed': '2' };
    for (const device of [cold, page]) await addAccount(device, 'multisig', shared);
    await addAccount(page, 'vesting', { Name: 'Owner', 'Public keys': keys[1], 'Signatures needed': '1' });
    const vault = { Owner: 'owner', 'Total in SMH': '100', 'First layer': '0', 'Last layer': '100' };
    await addAccount(page, 'vault', { Name: 'Savings', ...vault });
    await addAccount(page, 'watch', { Name: '=Ann', Address: coldAddress.toUpperCase() });
    await expectAccessible(page);
    await openTab(page, 'Contacts');
    await submit(page, { Name: 'Ann', Address: coldAddress }, 'Add the contact');
    await expect(card(page, 'Contacts')).toContainText(coldAddress);
    for (const name of ['Shared', 'Owner', 'Savings']) {
      await showAccount(page, name);
      await button(page, 'Get play money').click();
      await expect(page.getByText('The gift is on its way')).toBeVisible();
    }
  });

  await test.step('sign a message there, and verify it here', async () => {
    await openTab(cold, 'Sign');
    await submit(cold, { Message: 'It is me' }, 'Sign the message');
    const signed = await cold.getByTestId('signed-message').innerText();
    await openTab(page, 'Sign');
    await submit(page, { 'Signed message': signed.replace('It is me', 'It is you') }, 'Verify');
    await expect(page.getByRole('alert')).toContainText('message.signature');
    await submit(page, { 'Signed message': signed }, 'Verify');
    await expect(card(page, 'Verify a message')).toContainText(coldAddress);
    await expectAccessible(page);
  });

  await test.step('change the password, export, erase and import', async () => {
    await openTab(cold, 'Settings');
    await submit(cold, { 'Current password': PASSWORD, ...newPassword(NEW_PASSWORD) }, 'Change the password');
    await expect(cold.getByText('Changed', { exact: true })).toBeVisible();
    await expectAccessible(cold);
    const file = await saved(cold, button(cold, 'Save the wallet file'));
    await button(cold, 'Erase…').click();
    await button(cold, 'Erase').click();
    await link(cold, 'Import a file').click();
    await cold.getByTestId('wallet-input').setInputFiles(file);
    await expect(cold.getByText(file.name)).toBeVisible();
    await submit(cold, { "The file's password": NEW_PASSWORD, ...newPassword(PASSWORD) }, 'Import');
    await openTab(cold, 'Sign');
  });

  await test.step('pay while the sandbox is paused, and raise the fee', async () => {
    await showAccount(page, 'Savings');
    await expect(balance(page)).toHaveText('100 SMH', { timeout: 300_000 });
    // A pause takes back the layer under way.
    await expect(card(page, 'History').getByText('provisional')).toBeHidden({ timeout: 300_000 });
    await openScreen(page, 'Sandbox');
    await button(page, 'Pause').click();
    await openScreen(page, 'Wallet');
    await field(page, 'Account').selectOption({ index: 0 });
    await link(page, 'Send').click();
    await field(page, 'Amount in SMH').fill('1,000');
    await field(page, 'To').fill('ann');
    await expect(field(page, 'Amount in SMH')).toHaveAttribute('aria-invalid', 'true');
    await expectAccessible(page);
    await submit(page, { 'Amount in SMH': '1,5' }, 'Review');
    await expect(page.getByTestId('review')).toContainText(
      new RegExp(`${coldAddress}\\s*Amount\\s*1\\s*\\.500000000\\sSMH\\s*Fee\\s*0\\s*\\.000\\d{6}\\sSMH`),
    );
    await expectAccessible(page);
    await button(page, 'Sign and send').click();
    await expect(card(page, 'Sent from this browser').getByText('pending', { exact: true })).toHaveCount(2);
    await button(page, 'Raise the fee').first().click();
    await button(page, 'Sign and send').click();
    await expect(card(page, 'Sent from this browser').getByText('pending', { exact: true })).toHaveCount(3);
    await expectAccessible(page);
  });

  await test.step('drain the vault, and collect signatures by file', async () => {
    await showAccount(page, 'Savings');
    await expect(card(page, 'Vesting').getByRole('img')).toBeVisible();
    await expectAccessible(page);
    await review(page, 'Drain', { To: 'Ann', 'Amount in SMH': '2' });
    await button(page, 'Sign and send').click();
    await expect(card(page, 'Sent from this browser')).toBeVisible();

    await showAccount(page, 'Shared');
    await review(page, 'Send', { To: 'Ann', 'Amount in SMH': '4' });
    const steps = card(page, 'Send').getByRole('listitem');
    await expect(steps).toHaveCount(2);
    await expectAccessible(page);
    for (const step of await steps.all()) {
      const unsigned = await saved(page, button(step, 'Save the file'));
      await cold.getByTestId('transaction-input').setInputFiles(unsigned);
      await button(cold, 'Sign').click();
      await expect(card(cold, 'Transaction file')).toContainText('1 of 2');
      await step.getByTestId('signed-input').setInputFiles(await saved(cold, button(cold, 'Save the file')));
      await button(cold, 'Open another').click();
      await expect(step.getByRole('status')).toHaveText('1 of 2');
      await button(step, 'Sign').click();
      await button(step, 'Send').click();
    }
    await expect(card(page, 'Sent from this browser')).toBeVisible();
    await openScreen(page, 'Sandbox');
    await button(page, 'Resume').click();
  });

  const second = await page.context().newPage();
  await test.step('a second tab sees the payments run', async () => {
    await second.goto('#/wallet');
    await submit(second, { Password: NEW_PASSWORD }, 'Unlock');
    await expect(second.getByRole('alert')).toContainText('wallet.password');
    await submit(second, { Password: PASSWORD }, 'Unlock');
    await showAccount(second, '=Ann');
    await expect(balance(second)).toHaveText(/^7\s*\.500000000\sSMH$/, { timeout: 300_000 });
    await field(second, 'Account').selectOption({ index: 0 });
    await expect(card(second, 'Sent from this browser').getByText('superseded')).toBeVisible();
    await expect(card(second, 'History').getByText('executed', { exact: true })).toHaveCount(3);
    await expectAccessible(second);
    const csv = await saved(second, button(second, 'Save as CSV'));
    expect(csv.buffer.toString()).toContain(`"${coldAddress}","'=Ann",-1.5,`);
  });

  await test.step('locking locks every tab, and so does the end of a worker', async () => {
    await button(second, 'Lock').click();
    await openScreen(page, 'Wallet');
    await expect(page.getByText('The wallet is locked')).toBeVisible();
    await endWorkers(cold, 'wallet');
    await expect(cold.getByText('The wallet is locked')).toBeVisible();
  });
});
