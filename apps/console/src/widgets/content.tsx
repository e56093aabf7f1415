import type { ComponentChildren, VNode } from 'preact';

/** Shows what Preact can render, or a DOM node that an app's view has made. */
export function Shown({ content }: { content: ComponentChildren | Node }): VNode {
  if (!(content instanceof Node)) return <>{content}</>;
  return (
    <div
      ref={(holder) => void (holder && holder.firstChild !== content && holder.replaceChildren(content))}
    />
  );
}
