import {
  Action,
  type CopiedField,
  type FlowMod,
  type FlowPattern,
  type FlowTemplate,
  type Match,
  type MessageDraft,
  type OfVersion,
} from '@caravan/sdk';
import { FlowStencil, type PacketInView } from '@caravan/sdk/openflow';
import { ownedCookie } from '../flows/cookies.ts';
import type { Writer } from '../flows/writer.ts';
import type { Switch } from '../switches/switch.ts';
import { NEWEST_VERSION } from '../wire/negotiation.ts';

/** An app's flow pattern, with its stencil for each version. */
export class Template implements FlowTemplate {
  readonly pattern: FlowPattern;
  readonly #newest: FlowStencil;
  /** Made at first use, since a pattern may ask for what only the newest version has. */
  readonly #older = new Map<OfVersion, FlowStencil>();
  readonly #writer: Writer;
  readonly #app: string;
  /** The revision of the flow classes against which it was last checked. */
  #checkedAt = -1;

  constructor(pattern: FlowPattern, app: string, tag: number, writer: Writer) {
    this.pattern = Object.freeze({ ...structuredClone(pattern), cookie: ownedCookie(tag, pattern.cookie) });
    this.#newest = new FlowStencil(NEWEST_VERSION, this.pattern, this.pattern.match);
    this.#writer = writer;
    this.#app = app;
  }

  /** Undefined if somebody needs to see the flow as a message. Throws if the flow classes forbid it. */
  stencilFor(target: Switch): FlowStencil | undefined {
    const writer = this.#writer;
    if (!target.takesFlowsAsWritten || writer.isWatched) return undefined;
    if (this.#checkedAt !== writer.classes.revision) this.#check();
    const { version } = target.connection;
    return version === NEWEST_VERSION ? this.#newest : this.#olderStencil(version);
  }

  /** The same flow as a message, for the cases that a stencil cannot write. */
  flowMod(packet: PacketInView, actions: readonly Action[], buffer_id: number): FlowMod {
    return { ...this.pattern, type: 'flow_mod', match: this.#newest.matchOf(packet), actions, buffer_id };
  }

  send(target: Switch, drafts: readonly MessageDraft[], xid: number): void {
    this.#writer.send(target, drafts, this.#app, xid);
  }

  #check(): void {
    const { classes } = this.#writer;
    const match: Pick<Match, CopiedField> = Object.fromEntries(this.pattern.match.map((field) => [field, 0]));
    classes.enforce({ ...this.pattern, match, actions: [Action.output(1)] }, this.#app);
    this.#checkedAt = classes.revision;
  }

  #olderStencil(version: OfVersion): FlowStencil {
    let stencil = this.#older.get(version);
    if (!stencil) {
      stencil = new FlowStencil(version, this.pattern, this.pattern.match);
      this.#older.set(version, stencil);
    }
    return stencil;
  }
}
