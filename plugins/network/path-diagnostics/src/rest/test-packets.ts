import { CaravanError, type Dpid, type FrameLayers, type PacketTrace } from '@caravan/sdk';
import { type PacketType, packetType, readPacket, writePacket } from './packet-json.ts';
import type { Observation, PacketJson } from './schemas.ts';

const MAX_PACKETS = 1000;
const MAX_POSTS = 256;

export class TestPacket {
  readonly type: PacketType;
  readonly layers: FrameLayers;
  readonly json: PacketJson;
  /** Each post's status after the last sending. */
  readonly #posts = new Map<Dpid, string | undefined>();

  constructor(
    readonly uid: string,
    given: PacketJson,
  ) {
    this.type = packetType(given.type);
    this.layers = readPacket(given);
    this.json = writePacket(uid, this.type, this.layers);
  }

  get observations(): Observation[] {
    return [...this.#posts.keys()].map((dpid) => this.#observation(dpid));
  }

  addPost(dpid: Dpid): Observation {
    if (this.#posts.size >= MAX_POSTS && !this.#posts.has(dpid))
      throw new CaravanError(
        'conflict',
        'too-many-posts',
        `A packet has at most ${MAX_POSTS} posts. Delete some.`,
      );
    this.#posts.set(dpid, this.#posts.get(dpid));
    return this.#observation(dpid);
  }

  removePost(dpid: Dpid): void {
    if (!this.#posts.delete(dpid))
      throw new CaravanError(
        'not-found',
        'post-unknown',
        `Packet ${this.uid} has no observation post at ${dpid}.`,
      );
  }

  record({ seenAt, hops }: PacketTrace): void {
    for (const dpid of this.#posts.keys()) {
      const unseen = hops.some((hop) => hop.dpid === dpid) ? 'UNKNOWN' : 'NOT_SEEN';
      this.#posts.set(dpid, seenAt.includes(dpid) ? 'OK' : unseen);
    }
  }

  #observation(dpid: Dpid): Observation {
    return { dpid, type: this.type, packet_uid: this.uid, status: this.#posts.get(dpid) };
  }
}

/** The packets that REST clients have defined. */
export class TestPackets {
  readonly #packets = new Map<string, TestPacket>();
  #lastUid = 0;

  add(json: PacketJson): TestPacket {
    if (this.#packets.size >= MAX_PACKETS)
      throw new CaravanError(
        'conflict',
        'too-many-packets',
        `There are ${MAX_PACKETS} test packets. Delete some.`,
      );
    const packet = new TestPacket(String(this.#lastUid + 1), json);
    this.#lastUid++;
    this.#packets.set(packet.uid, packet);
    return packet;
  }

  get(uid: string | number): TestPacket {
    const packet = this.#packets.get(String(uid));
    if (!packet) throw new CaravanError('not-found', 'packet-unknown', `No such packet: ${uid}`);
    return packet;
  }

  list(type?: string): TestPacket[] {
    const wanted = type === undefined ? undefined : packetType(type);
    return [...this.#packets.values()].filter((packet) => (wanted ?? packet.type) === packet.type);
  }

  delete(uid: string): void {
    this.#packets.delete(this.get(uid).uid);
  }
}
