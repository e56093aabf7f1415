import type { StateOptions, TableOptions, Widget, Widgets } from '@caravan/sdk/view';
import { type ComponentChildren, render, type VNode } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { Shown } from '../widgets/content.tsx';
import {
  Chart,
  confirm,
  Empty,
  Failed,
  Form,
  formDialog,
  Loading,
  openDialog,
  Table,
  toast,
} from '../widgets/index.ts';

/** What the widgets need of the view that uses them. */
export interface Owner {
  /** Returns `stop`, and calls it when the view no longer needs what it stops. */
  own(stop: () => void): () => void;
  /** Runs the view's code, and fails the view if it throws. */
  guard(task: () => unknown): Promise<void>;
  fail(error: unknown): void;
}

function Guarded({ owner, children }: { owner: Owner; children: ComponentChildren }): VNode | null {
  const [error] = useErrorBoundary((thrown) => owner.fail(thrown));
  return error ? null : <div class="widget">{children}</div>;
}

function State({ kind, message }: StateOptions): VNode {
  if (kind === 'loading') return <Loading label={message} />;
  return kind === 'error' ? (
    <Failed error={message ?? ''} />
  ) : (
    <Empty title={message ?? 'Nothing here yet'} />
  );
}

/** The console's widgets for code in any framework or none. */
export function widgetsFor(owner: Owner): Widgets {
  function mount<Options>(
    parent: Element,
    initial: Options,
    draw: (options: Options) => VNode,
  ): Widget<Options> {
    const holder = parent.appendChild(document.createElement('div'));
    let options: Options | undefined = initial;
    const update = (changes: Partial<Options>): void => {
      if (!options) return;
      options = { ...options, ...changes };
      render(<Guarded owner={owner}>{draw(options)}</Guarded>, holder);
    };
    const dispose = owner.own(() => {
      options = undefined;
      render(null, holder);
      holder.remove();
    });
    update({});
    return { update, dispose };
  }
  return {
    table: <Row,>(parent: Element, initial: TableOptions<Row>) =>
      mount(parent, initial, ({ onOpen, onEnd, ...options }) => (
        <Table
          {...options}
          onOpen={onOpen && ((row: Row) => owner.guard(() => onOpen(row)))}
          onEnd={onEnd && (() => owner.guard(onEnd))}
        />
      )),
    form: (parent, initial) => mount(parent, initial, (options) => <Form {...options} />),
    chart: (parent, initial) => mount(parent, initial, (options) => <Chart {...options} />),
    state: (parent, initial) => mount(parent, initial, (options) => <State {...options} />),
    dialog: ({ title, content, onClose }) =>
      owner.own(
        openDialog(title, () => <Shown content={content} />, onClose && (() => owner.guard(onClose))),
      ),
    formDialog: (options) => void owner.own(formDialog(options)),
    confirm,
    toast,
  };
}
