export interface StreamEvent {
  readonly id?: string;
  readonly topic: string;
  readonly data: unknown;
}

/** Reads the controller's server-sent events from text that arrives in pieces of any size. */
export function eventParser(): (piece: string) => StreamEvent[] {
  let unread = '';
  return (piece) => {
    const blocks = (unread + piece).split('\n\n');
    unread = blocks.pop() ?? '';
    return blocks.flatMap((block) => {
      const lines = block.split('\n');
      const field = (name: string): string | undefined =>
        lines.find((line) => line.startsWith(`${name}: `))?.slice(name.length + 2);
      const [topic, data] = [field('event'), field('data')];
      return topic && data ? [{ id: field('id'), topic, data: JSON.parse(data) }] : [];
    });
  };
}
