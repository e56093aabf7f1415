export class Counter {
  packets = 0;
  bytes = 0;

  count(length: number): void {
    this.packets++;
    this.bytes += length;
  }

  get stats(): { packet_count: bigint; byte_count: bigint } {
    return { packet_count: BigInt(this.packets), byte_count: BigInt(this.bytes) };
  }
}
