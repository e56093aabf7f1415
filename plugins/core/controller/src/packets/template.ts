import type { Action, FlowMod, FlowPattern, FlowTemplate, OfVersion } from '@caravan/sdk';
import { FlowStencil, type PacketInView } from '@caravan/sdk/openflow';
import { ownedCookie } from '../flows/cookies.ts';
import { NEWEST_VERSION } from '../wire/negotiation.ts';

/** An app's flow pattern, with its stencil for each version. */
export class Template implements FlowTemplate {
  readonly pattern: FlowPattern;
  readonly #newest: FlowStencil;
  /** Made at first use, since a pattern may ask for what only the newest version has. */
  readonly #older = new Map<OfVersion, FlowStencil>();

  constructor(pattern: FlowPattern, tag: number) {
    this.pattern = Object.freeze({ ...structuredClone(pattern), cookie: ownedCookie(tag, pattern.cookie) });
    this.#newest = new FlowStencil(NEWEST_VERSION, this.pattern, this.pattern.match);
  }

  stencil(version: OfVersion): FlowStencil {
    if (version === NEWEST_VERSION) return this.#newest;
    let stencil = this.#older.get(version);
    if (!stencil) {
      stencil = new FlowStencil(version, this.pattern, this.pattern.match);
      this.#older.set(version, stencil);
    }
    return stencil;
  }

  /** The same flow as a message, for the cases that a stencil cannot write. */
  flowMod(packet: PacketInView, actions: readonly Action[]): FlowMod {
    const match = this.#newest.matchOf(packet);
    return { ...this.pattern, type: 'flow_mod', match, actions, buffer_id: packet.bufferId };
  }
}
