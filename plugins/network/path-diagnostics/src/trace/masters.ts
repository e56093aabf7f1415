import { randomUUID } from 'node:crypto';
import {
  CaravanError,
  type Channel,
  type ComponentContext,
  type Controller,
  type Dpid,
  type Dynamic,
  joinChannel,
  type MessageDraft,
  messageOf,
  type Packets,
  type Team,
  type TeamChannels,
} from '@caravan/sdk';
import { Lookout } from './lookout.ts';
import { type FarSighting, type Favour, pack, type TraceNews, unpack } from './news.ts';

const ANSWER_MS = 3000;

interface Services {
  readonly controller: Controller;
  readonly packets: Packets;
  readonly team: Dynamic<Team>;
  readonly channels: Dynamic<TeamChannels>;
}

/** Lets a trace write to, and hear from, switches that other members of the team are master of. */
export class Masters {
  onSighting: ((sighting: FarSighting) => void) | undefined;
  readonly #channel: Channel<string>;
  readonly #lookout: Lookout;
  readonly #awaited = new Map<string, (problem: string | undefined) => void>();

  constructor(
    private readonly services: Services,
    private readonly context: Pick<ComponentContext, 'after' | 'scope'>,
  ) {
    this.#channel = joinChannel(services.channels, 'traces.1', { hear: (text) => this.#hear(unpack(text)) });
    this.#lookout = new Lookout(services.packets, context, (seen) => this.#send({ type: 'seen', ...seen }));
    context.scope.signal.addEventListener('abort', () => {
      for (const answer of this.#awaited.values()) answer('path diagnostics stopped');
    });
  }

  /** Resolves once the switch has confirmed it. */
  async write(dpid: Dpid, message: MessageDraft): Promise<void> {
    if (this.#isOurs(dpid) || !this.#channel.isHeard)
      return this.services.controller.confirm(dpid, [message]);
    const problem = await this.#ask({ type: 'write', dpid, message }, 1);
    if (problem !== undefined)
      throw new CaravanError(
        'unavailable',
        'master-failed',
        `The master of ${dpid} did not write to it: ${problem}`,
      );
  }

  /** Has the other members report copies of the frame. One that does not answer leaves a gap in the trace. */
  async watch(data: Uint8Array): Promise<void> {
    const active = this.services.team.current?.peers().filter(({ status }) => status === 'active') ?? [];
    if (active.length > 0) await this.#ask({ type: 'watch', data }, active.length);
  }

  #isOurs(dpid: Dpid): boolean {
    return this.services.controller.find(dpid)?.role === 'master';
  }

  #send(news: TraceNews): void {
    this.#channel.send(pack(news));
  }

  /** Gives what went wrong, if anything did. */
  #ask(favour: Favour, answers: number): Promise<string | undefined> {
    if (this.context.scope.signal.aborted) return Promise.resolve('path diagnostics stopped');
    return new Promise((resolve) => {
      const id = randomUUID();
      let missing = answers;
      const answer = (problem: string | undefined): void => {
        if (problem === undefined && --missing > 0) return;
        this.#awaited.delete(id);
        void timer.dispose();
        resolve(problem);
      };
      const timer = this.context.after(ANSWER_MS, () => answer(`no answer in ${ANSWER_MS} ms`));
      this.#awaited.set(id, answer);
      this.#send({ ...favour, id });
    });
  }

  #hear(news: TraceNews): void {
    if (news.type === 'seen') this.onSighting?.(news);
    else if (news.type === 'done') this.#awaited.get(news.id)?.(news.problem);
    else if (news.type === 'watch') {
      this.#lookout.watch(news.data);
      this.#send({ type: 'done', id: news.id });
    } else if (this.#isOurs(news.dpid)) {
      this.#writeFor(news.dpid, news.message).then(
        () => this.#send({ type: 'done', id: news.id }),
        (error: unknown) => this.#send({ type: 'done', id: news.id, problem: messageOf(error) }),
      );
    }
  }

  async #writeFor(dpid: Dpid, message: MessageDraft): Promise<void> {
    const post = message.type === 'flow_mod' ? message : undefined;
    if (post?.command === 'add') this.#lookout.notePost(dpid, post);
    await this.services.controller.confirm(dpid, [message]);
    if (post && post.command !== 'add') this.#lookout.notePost(dpid, post);
  }
}
