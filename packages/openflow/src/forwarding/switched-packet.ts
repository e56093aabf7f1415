import type { Frame } from '@caravan/packet';
import { fieldNamed } from '../match/fields.ts';
import type { MatchFieldName, MatchFields } from '../model/match.ts';
import { fieldBits } from './field-bits.ts';
import { headerFields } from './header-fields.ts';

interface Headers {
  readonly fields: Partial<MatchFields>;
  readonly bits: Map<MatchFieldName, bigint>;
}

/** A frame that passes many switches unchanged is read once. */
const known = new WeakMap<Frame, Headers>();

/** A frame inside a switch. It never changes: an action gives a new one. */
export class SwitchedPacket {
  constructor(
    readonly frame: Frame,
    readonly inPort: number,
    readonly metadata = 0n,
  ) {}

  /** The match fields of its headers. */
  get fields(): Partial<MatchFields> {
    return this.#headers().fields;
  }

  /** Undefined if the packet has no such field. */
  bits(name: MatchFieldName): bigint | undefined {
    if (name === 'in_port' || name === 'in_phy_port') return BigInt(this.inPort);
    if (name === 'metadata') return this.metadata;
    if (name === 'tunnel_id') return 0n;
    const { fields, bits } = this.#headers();
    if (fields[name] !== undefined && !bits.has(name))
      bits.set(name, fieldBits(fieldNamed(name), fields[name]).value);
    return bits.get(name);
  }

  #headers(): Headers {
    let headers = known.get(this.frame);
    if (!headers) {
      headers = { fields: headerFields(this.frame), bits: new Map() };
      known.set(this.frame, headers);
    }
    return headers;
  }
}
