import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { href } from '../../core/place.ts';
import { useSize } from '../../core/size.ts';
import type { Box, Wire } from './model.ts';

interface Frame {
  readonly left: number;
  readonly top: number;
  readonly width: number;
  readonly height: number;
}

interface Drawing {
  readonly height: number;
  readonly frames: ReadonlyMap<Box, Frame>;
  curve(from: Frame, to: Frame): string;
}

const middle = ({ top, height }: Frame): number => top + height / 2;

/** Two arcs that face each other, with the wires through the space between. */
export function asRing(boxes: readonly Box[], width: number): Drawing {
  const perSide = Math.ceil(boxes.length / 2);
  const [step, boxWidth] = [42, Math.min(236, width * 0.32)];
  const height = perSide * step;
  const frames = boxes.map((box, index): [Box, Frame] => {
    const right = index >= perSide;
    const row = index % perSide;
    const inset = (((row + 0.5) / perSide) * 2 - 1) ** 2 * (width / 2 - boxWidth) * 0.6;
    return [
      box,
      { left: right ? width - boxWidth - inset : inset, top: row * step + 5, width: boxWidth, height: 32 },
    ];
  });
  const inner = (frame: Frame): number =>
    frame.left + frame.width <= width / 2 ? frame.left + frame.width : frame.left;
  function curve(from: Frame, to: Frame): string {
    const reach =
      Math.sign(inner(from) - width / 2) === Math.sign(inner(to) - width / 2)
        ? 0.25 + Math.abs(from.top - to.top) / height
        : 1;
    const control = (frame: Frame): string =>
      `${inner(frame) + (width / 2 - inner(frame)) * reach} ${middle(frame) + (height / 2 - middle(frame)) * 0.25 * reach}`;
    return `M${inner(from)} ${middle(from)}C${control(from)} ${control(to)} ${inner(to)} ${middle(to)}`;
  }
  return { height, frames: new Map(frames), curve };
}

export function asColumns(columns: readonly (readonly Box[])[], width: number): Drawing {
  const [step, boxWidth] = [52, width * 0.27];
  const height = Math.max(...columns.map(({ length }) => length)) * step;
  const frames = columns.flatMap((boxes, column) => {
    const gap = Math.min(height / boxes.length, step * 1.5);
    return boxes.map((box, row): [Box, Frame] => [
      box,
      {
        left: (column * (width - boxWidth)) / 2,
        top: Math.min(120, (height - boxes.length * gap) / 2) + (row + 0.5) * gap - 22,
        width: boxWidth,
        height: 44,
      },
    ]);
  });
  function curve(from: Frame, to: Frame): string {
    const [start, half] = [from.left + from.width, (from.left + from.width + to.left) / 2];
    return `M${start} ${middle(from)}C${half} ${middle(from)} ${half} ${middle(to)} ${to.left} ${middle(to)}`;
  }
  return { height, frames: new Map(frames), curve };
}

interface DiagramProps {
  kind: 'ring' | 'columns';
  wires: readonly Wire[];
  arrange(width: number): Drawing;
}

/** The boxes are links. The one under the pointer or with the focus has its wires picked out. */
export function Diagram({ kind, wires, arrange }: DiagramProps): VNode {
  const holder = useRef<HTMLDivElement>(null);
  const { width } = useSize(holder);
  const [lit, light] = useState<string>();
  const { height, frames, curve } = arrange(width);
  const byId = new Map([...frames].map(([{ id }, frame]) => [id, frame]));
  const near = new Set(wires.flatMap(({ from, to }) => (from === lit || to === lit ? [from, to] : [])));
  const leave = (): void => light(undefined);
  return (
    <div
      ref={holder}
      class={`diagram ${kind}`}
      data-lit={byId.has(lit ?? '') || undefined}
      style={{ height: `${height}px` }}
    >
      <svg width={width} height={height} aria-hidden="true">
        {wires.map(({ from, to, optional, state }) => {
          const [start, end] = [byId.get(from), byId.get(to)];
          const classes = [
            'wire',
            optional ? 'optional' : 'mandatory',
            state,
            to === lit && 'needed',
            from === lit && 'used',
          ];
          return (
            start &&
            end && (
              <path key={`${from} ${to}`} class={classes.filter(Boolean).join(' ')} d={curve(start, end)} />
            )
          );
        })}
      </svg>
      {[...frames].map(([{ id, title, note, tone, leadsTo }, { left, top, width, height }]) => (
        <a
          key={id}
          class={near.has(id) ? 'box near' : 'box'}
          href={leadsTo && href('wiring', ...leadsTo)}
          title={`${title}\n${note}`}
          style={{ left: `${left}px`, top: `${top}px`, width: `${width}px`, height: `${height}px` }}
          onMouseEnter={() => light(id)}
          onFocus={() => light(id)}
          onMouseLeave={leave}
          onBlur={leave}
        >
          <span class={`dot ${tone}`} />
          <span class="clip">{title}</span>
          <small class="clip muted">{note}</small>
        </a>
      ))}
    </div>
  );
}

export function Legend(): VNode {
  const kinds = {
    Mandatory: 'mandatory',
    Optional: 'optional',
    Unbound: 'unbound',
    Missing: 'missing',
    Needs: 'needed',
    'Used by': 'used',
  };
  return (
    <ul class="wire-legend" aria-label="Legend">
      {Object.entries(kinds).map(([title, kind]) => (
        <li key={kind}>
          <svg width="24" height="6" aria-hidden="true">
            <path class={`wire ${kind}`} d="M0 3h24" />
          </svg>
          {title}
        </li>
      ))}
    </ul>
  );
}
