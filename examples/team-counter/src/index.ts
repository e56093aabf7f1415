import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { CaravanError, Coordination, component, type Static, Team, Type, Web } from '@caravan/sdk';
import { protobufSerializer } from '@caravan/sdk/protobuf';

const API = '/sdn/counter/v1.0';
const KEPT_NEWS = 100;

const Counter = Type.Object({ name: Type.String(), total: Type.Integer() });
const News = Type.Object({ ...Counter.properties, member: Type.String() });

export default component({
  name: 'counter',
  needs: { coordination: Coordination, team: Team, web: Web },
  async activate({ coordination, team, web }, { app }) {
    const proto = await readFile(join(app.folder, 'assets/counter.proto'), 'utf8');
    const counts = coordination.map('counts', protobufSerializer<{ total: number }>(proto, 'Count'));
    const topic = coordination.topic('news', protobufSerializer<Static<typeof News>>(proto, 'News'));

    const news: Static<typeof News>[] = [];
    await topic.subscribe((item) => {
      if (news.push(item) > KEPT_NEWS) news.shift();
    });

    // The lock makes members take turns, so the news comes in the order of the totals.
    async function count(name: string): Promise<number> {
      const lock = await coordination.lock(name, { waitMs: 10_000 });
      if (!lock) throw new CaravanError('throttled', 'counter-busy', `${name} is busy. Try again.`);
      try {
        const entry = await counts.get(name);
        const total = (entry?.value.total ?? 0) + 1;
        // A member that stalls can lose its lock without knowing, so the write checks the version too.
        if ((await counts.compareAndSet(name, entry?.version, { total })) === undefined)
          throw new CaravanError('conflict', 'counter-changed', `Another member counted ${name}. Try again.`);
        await topic.publish({ name, total, member: team.self.address });
        return total;
      } finally {
        await lock.release();
      }
    }

    web.route({
      method: 'POST',
      path: `${API}/counters/:name`,
      summary: 'Add one to a counter',
      reply: Type.Object({ counter: Counter }),
      handle: async ({ params: { name } }) => ({ counter: { name, total: await count(name) } }),
    });
    web.route({
      method: 'GET',
      path: `${API}/counters`,
      summary: 'List the counters',
      reply: Type.Object({ counters: Type.Array(Counter) }),
      async handle() {
        const counters: Static<typeof Counter>[] = [];
        for await (const { key, value } of counts.entries()) counters.push({ name: key, total: value.total });
        return { counters };
      },
    });
    web.route({
      method: 'GET',
      path: `${API}/news`,
      summary: 'The latest counts that this member has heard of',
      reply: Type.Object({ news: Type.Array(News) }),
      handle: () => ({ news }),
    });
  },
});
