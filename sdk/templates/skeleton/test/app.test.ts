import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startApp } from '@caravan/sdk/testing';

test('greets with the configured word', async () => {
  // The app runs in a whole controller. At the end of the block it stops, and a leak fails the test.
  await using app = await startApp();
  await app.configure('main', { greeting: 'Ahoy' });
  assert.ok(app.logs.some(({ message }) => message.startsWith('Ahoy from ')));
});
