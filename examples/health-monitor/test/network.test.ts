import assert from 'node:assert/strict';
import { test } from 'node:test';
import { line } from '@caravan/sdk/simulation';
import { eventually, startApp } from '@caravan/sdk/testing';

test('turns a switch OFF and ON as it leaves and returns', async () => {
  await using app = await startApp({ network: line(1) });
  const becomes = (state: string) =>
    eventually(async () => {
      const { body } = await app.rest.get('/sdn/hm/v1.0/switches');
      assert.equal(body.switches[0].active_state, state);
    });
  await becomes('ON');

  app.network.switch('s1').stop();
  await becomes('OFF');
  await eventually(async () => {
    const { body } = await app.rest.get('/sdn/v2.0/alerts?topic=hm.switch-state');
    assert.match(JSON.stringify(body), /00:01 is OFF/);
  });

  app.network.switch('s1').start();
  await becomes('ON');
});
