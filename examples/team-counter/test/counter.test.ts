import { fileURLToPath } from 'node:url';
import { startApp } from '@caravan/sdk/testing';
import { expect, onTestFinished, test } from 'vitest';

const API = '/sdn/counter/v1.0';

test('counts made at once are all kept, and announced in order', async () => {
  const app = await startApp({ project: fileURLToPath(new URL('..', import.meta.url)) });
  onTestFinished(() => app.stop());
  const { rest } = app;

  await Promise.all(['a', 'a', 'b', 'a'].map((name) => rest.post(`${API}/counters/${name}`)));
  expect((await rest.get(`${API}/counters`)).body.counters).toEqual([
    { name: 'a', total: 3 },
    { name: 'b', total: 1 },
  ]);
  const heard = async () => (await rest.get(`${API}/news`)).body.news.filter(({ name }) => name === 'a');
  await expect.poll(heard).toMatchObject([{ total: 1 }, { total: 2 }, { total: 3 }]);
  expect((await rest.post(`${API}/counters/no%20name`)).status).toBe(400);
}, 60_000);
