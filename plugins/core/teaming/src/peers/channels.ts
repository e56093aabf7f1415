import type { Readable } from 'node:stream';
import {
  CaravanError,
  type Channel,
  type ChannelOptions,
  type Consumer,
  component,
  perComponent,
  TeamChannels,
  Web,
} from '@caravan/sdk';
import { pause } from '../kv/pause.ts';
import { Backend } from '../team/backend.ts';
import type { Membership } from '../team/membership.ts';
import { Audience, HEARTBEAT_MS } from './audience.ts';
import { forEachPeer } from './each-peer.ts';
import { Peers, TEAM_API } from './peers.ts';

const PATH = `${TEAM_API}/channels`;
const NAME = /^[\w.-]{1,100}$/;
const MAX_PER_APP = 16;
const FIRST_RETRY_MS = 20;
const LAST_RETRY_MS = 500;

interface OpenChannel {
  readonly app: string;
  readonly audience: Audience;
  greeting(): unknown[];
}

async function* messagesOf(body: Readable): AsyncGenerator<unknown[]> {
  let rest = '';
  for await (const text of body.setEncoding('utf8')) {
    const lines = (rest + text).split('\n');
    rest = lines.pop() ?? '';
    yield lines.filter(Boolean).map((line) => JSON.parse(line));
  }
}

/** A channel is a reply that never ends. Each member asks each other for it. */
export const channels = component({
  name: 'channels',
  needs: { backend: Backend, peers: Peers, web: Web },
  activate({ backend: { membership }, peers, web }, { provide, every, scope, log }) {
    if (!membership) return;
    const opened = new Map<string, OpenChannel>();
    every(HEARTBEAT_MS, () => {
      for (const { audience } of opened.values()) audience.beat();
    });
    web.route({
      method: 'GET',
      path: `${PATH}/:app/:name`,
      summary: "Streams an app's messages to another member",
      access: 'admin',
      hidden: true,
      reply: 'application/x-ndjson',
      handle({ params: { app, name }, signal }) {
        const channel = opened.get(`${app}/${name}`);
        if (!channel)
          throw new CaravanError('not-found', 'no-channel', `${app} has no channel ${name} here.`);
        return channel.audience.admit(channel.greeting(), signal);
      },
    });

    async function listen(
      uid: string,
      key: string,
      signal: AbortSignal,
      hear: (message: unknown) => void,
    ): Promise<void> {
      const request = { method: 'GET', path: `${PATH}/${key}`, timeoutMs: 5 * HEARTBEAT_MS, signal } as const;
      for (let delay = FIRST_RETRY_MS; !signal.aborted; delay = Math.min(delay * 2, LAST_RETRY_MS)) {
        try {
          const { status, body } = await peers.call(uid, request);
          if (status !== 200) body.on('error', () => {}).resume();
          else {
            delay = FIRST_RETRY_MS;
            for await (const messages of messagesOf(body))
              for (const message of messages) if (!signal.aborted) hear(message);
          }
        } catch (err) {
          log.debug({ err, member: uid }, `The channel ${key} broke off`);
        }
        await pause(delay, signal);
      }
    }

    function checkedKey(app: string, name: string): string {
      const key = `${app}/${name}`;
      if (!NAME.test(name)) {
        const message = `"${name}" cannot name a channel. Use up to 100 letters, digits, "_", "." and "-".`;
        throw new CaravanError('invalid', 'bad-name', message);
      }
      if (opened.has(key)) throw new CaravanError('conflict', 'channel-open', `${key} is open already.`);
      if ([...opened.values()].filter((channel) => channel.app === app).length >= MAX_PER_APP)
        throw new CaravanError(
          'too-large',
          'too-many-channels',
          `${app} has ${MAX_PER_APP} channels already.`,
        );
      return key;
    }

    function open<Message>(
      team: Membership,
      consumer: Consumer,
      name: string,
      options: ChannelOptions<Message>,
    ): Channel<Message> {
      const app = consumer.app.id;
      const key = checkedKey(app, name);
      const guarded = <Result>(call: () => Result): Result | undefined => {
        try {
          return consumer.run(call);
        } catch (error) {
          consumer.fault(error);
          return undefined;
        }
      };
      const audience = new Audience();
      const greeting = (): Message[] => guarded(() => [...(options.greeting?.() ?? [])]) ?? [];
      opened.set(key, { app, audience, greeting });
      consumer.scope.defer(() => {
        opened.delete(key);
        audience.dismiss();
      });
      forEachPeer(team, consumer.scope, ({ uid }, signal) =>
        listen(uid, key, AbortSignal.any([signal, scope.signal]), (message) =>
          guarded(() => options.hear(message as Message)),
        ),
      );
      return {
        get isHeard() {
          return !audience.isEmpty;
        },
        send: (message) => audience.send(message),
      };
    }

    provide(
      TeamChannels,
      perComponent<TeamChannels>((consumer) => ({
        open: (name, options) => open(membership, consumer, name, options),
      })),
    );
  },
});
