import { expect, test } from 'vitest';
import { text } from './members.ts';

async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

/** What holds alike in memory and on etcd. `pair` gives two members that share a fresh store. */
export function coordinationContract(pair) {
  test('a map is read, written, compared and set', async () => {
    const [here, there] = (await pair()).map(({ app }) => app.map('m', text));
    const version = await here.put('ключ/1', 'one');
    expect(await there.get('ключ/1')).toEqual({ key: 'ключ/1', value: 'one', version });
    expect(await there.compareAndSet('ключ/1', undefined, 'no')).toBeUndefined();
    const next = await there.compareAndSet('ключ/1', version, '');
    expect(next).toBeGreaterThan(version);
    expect([await here.delete('ключ/1', version), (await here.get('ключ/1')).value]).toEqual([false, '']);
    expect([await here.delete('ключ/1', next), await there.get('ключ/1')]).toEqual([true, undefined]);
  });

  test("entries come in key order over many pages, and are the app's own", async () => {
    const [{ app, other }] = await pair();
    const keys = Array.from({ length: 450 }, (_, n) => `k${n}`);
    await Promise.all([
      ...keys.map((key) => app.map('m', text).put(key, key)),
      app.map('m2', text).put('x', 'x'),
    ]);
    expect((await all(app.map('m', text).entries())).map(({ key }) => key)).toEqual(keys.sort());
    expect(await all(other.map('m', text).entries())).toEqual([]);
  });

  test('a listener starts with what is there, follows changes, and can be removed', async () => {
    const [here, there] = (await pair()).map(({ app }) => app.map('m', text));
    const [heard, later] = [[], []];
    await here.put('a', '1');
    const listener = await there.onChange(({ type, key, value }) => heard.push([type, key, value]));
    await here.put('a', '2');
    await here.delete('a');
    await expect
      .poll(() => heard)
      .toEqual([
        ['added', 'a', '1'],
        ['updated', 'a', '2'],
        ['removed', 'a', undefined],
      ]);
    listener.dispose();
    await there.onChange((event) => later.push(event));
    await here.put('b', '3');
    await expect.poll(() => later.length).toBe(1);
    expect(heard).toHaveLength(3);
  });

  test("all subscribers hear the same sequence, with each publisher's messages in order", async () => {
    const topics = (await pair()).map(({ app }) => app.topic('t', text));
    await topics[0].publish('too early');
    const heard = [[], []];
    for (const [at, each] of topics.entries()) await each.subscribe((message) => heard[at].push(message));
    const sent = topics.map((_, at) => Array.from({ length: 25 }, (_, n) => `${at}:${n}`));
    await Promise.all(topics.flatMap((each, at) => sent[at].map((message) => each.publish(message))));
    await expect.poll(() => heard.map(({ length }) => length)).toEqual([50, 50]);
    expect(heard[0]).toEqual(heard[1]);
    expect(sent.map((_, at) => heard[0].filter((message) => message.startsWith(`${at}:`)))).toEqual(sent);
  });

  test('a lock has one holder at a time, and ever higher fencing tokens', async () => {
    const members = await pair();
    const tokens = [];
    await Promise.all(
      Array.from({ length: 8 }, async (_, n) => {
        const { app } = members[n % 2];
        const lock = await app.lock('l');
        const counter = app.map('m', text);
        tokens.push(lock.fencingToken);
        await counter.put('n', `${Number((await counter.get('n'))?.value ?? 0) + 1}`);
        await lock.release();
        expect(lock.signal.aborted).toBe(true);
      }),
    );
    expect((await members[0].app.map('m', text).get('n')).value).toBe('8');
    expect(tokens).toEqual([...new Set(tokens)].sort((a, b) => a - b));
  });

  test('a held lock is refused to others, and goes when its app stops', async () => {
    const [here, there] = await pair();
    const lock = await here.app.lock('l');
    expect(await there.app.lock('l', { waitMs: 0 })).toBeUndefined();
    expect(await there.other.lock('l', { waitMs: 0 })).toBeDefined();
    await here.harness.apps.act('app', 'disable');
    expect(lock.signal.aborted).toBe(true);
  });

  test('limits are stated when they are passed', async () => {
    const [{ app }] = await pair();
    const map = app.map('m', text);
    expect(() => app.map('a/b', text)).toThrow('1 to 100 letters');
    await expect(map.put('', 'x')).rejects.toThrow('1 to 512 bytes');
    await expect(map.put('k', 'x'.repeat(65_537))).rejects.toThrow('the limit is 65536');
    await expect(app.lock('l', { leaseMs: 1 })).rejects.toThrow('2,000 to 600,000');
  });

  test('a listener that throws stops its own app', async () => {
    const [{ app, harness }] = await pair();
    await app.topic('t', text).subscribe(() => Promise.reject(new Error('oops')));
    await app.topic('t', text).publish('x');
    await expect.poll(() => harness.apps.get('app').failure?.message).toBe('oops');
  });
}
