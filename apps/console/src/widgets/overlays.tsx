import type { ConfirmOptions, FormOptions, FormValues, Tone } from '@caravan/sdk/view';
import { X } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Cell, useCell } from '../core/cell.ts';
import { place } from '../core/router.ts';
import { session } from '../core/session.ts';
import { Form } from './form.tsx';

interface OpenDialog {
  readonly id: number;
  readonly title: string;
  content(close: () => void): ComponentChildren;
  close(): void;
}

const TOAST_MS = 5000;
const dialogs = new Cell<readonly OpenDialog[]>([]);
const toasts = new Cell<readonly { id: number; message: string; tone: Tone }[]>([]);
let lastId = 0;

for (const cell of [place, session]) {
  cell.watch(() => {
    for (const { close } of dialogs.value) close();
  });
}

export function toast(message: string, tone: Tone = 'good'): void {
  const id = ++lastId;
  toasts.set([...toasts.value.slice(-2), { id, message, tone }]);
  setTimeout(
    () => toasts.set(toasts.value.filter((each) => each.id !== id)),
    TOAST_MS * (tone === 'critical' ? 3 : 1),
  );
}

/** Returns the function that closes it. It also closes when the user goes elsewhere. */
export function openDialog(
  title: string,
  content: OpenDialog['content'],
  onClose?: () => unknown,
): () => void {
  const id = ++lastId;
  const close = (): void => {
    if (!dialogs.value.some((each) => each.id === id)) return;
    dialogs.set(dialogs.value.filter((each) => each.id !== id));
    onClose?.();
  };
  dialogs.set([...dialogs.value, { id, title, content, close }]);
  return close;
}

export function confirm({ title, message, action, danger }: ConfirmOptions): Promise<boolean> {
  return new Promise((resolve) => {
    const content = (close: () => void): VNode => (
      <>
        <p>{message}</p>
        <div class="row end">
          <button type="button" class="button" onClick={close}>
            Cancel
          </button>
          <button
            type="button"
            class={`button ${danger ? 'danger' : 'primary'}`}
            onClick={() => {
              resolve(true);
              close();
            }}
          >
            {action}
          </button>
        </div>
      </>
    );
    openDialog(title, content, () => resolve(false));
  });
}

export function formDialog<Values = FormValues>(
  options: FormOptions<Values> & { title: string; message?: string; danger?: boolean },
): () => void {
  return openDialog(options.title, (close) => (
    <>
      {options.message && <p>{options.message}</p>}
      <Form<Values>
        {...options}
        onCancel={close}
        onSubmit={async (values) => {
          await options.onSubmit(values);
          close();
        }}
      />
    </>
  ));
}

function Dialog({
  title,
  onClose,
  children,
}: {
  title: string;
  onClose(): void;
  children: ComponentChildren;
}): VNode {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    const dialog = element.current;
    dialog?.showModal();
    // Closing gives the focus back to where it was.
    return () => dialog?.close();
  }, []);
  return (
    <dialog ref={element} aria-label={title} onCancel={onClose}>
      <h2>{title}</h2>
      <div class="stack">{children}</div>
      <button type="button" class="button quiet icon-only dialog-close" aria-label="Close" onClick={onClose}>
        <X />
      </button>
    </dialog>
  );
}

export function Overlays(): VNode {
  return (
    <>
      {useCell(dialogs).map(({ id, title, content, close }) => (
        <Dialog key={id} title={title} onClose={close}>
          {content(close)}
        </Dialog>
      ))}
      <div class="toasts" aria-live="polite">
        {useCell(toasts).map(({ id, message, tone }) => (
          <p key={id} class={`toast ${tone}`}>
            {message}
          </p>
        ))}
      </div>
    </>
  );
}
