import { Inbox, Lock, TriangleAlert } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import type { Resource } from '../core/resource.ts';
import { messageOf, RestError } from '../core/rest.ts';

export function Loading({ label = 'Loading' }: { label?: string }): VNode {
  return (
    <div class="state" role="status" data-loading>
      <span class="spinner" />
      <p>{label}</p>
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ComponentChildren }): VNode {
  return (
    <div class="state">
      <Inbox class="state-icon" />
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

export function AdminsOnly({ what }: { what: string }): VNode {
  return (
    <div class="state">
      <Lock class="state-icon" />
      <strong>For admins only</strong>
      <p>A read-only user cannot {what}.</p>
    </div>
  );
}

function explain(error: unknown): [title: string, message: string] {
  if (!(error instanceof RestError)) return ['Something went wrong', messageOf(error)];
  if (error.code === 'no-route')
    return ['Not available', 'The app that provides this is not running. Look for it under Applications.'];
  const titles: Record<number, string> = {
    0: 'No connection',
    403: 'For admins only',
    404: 'Not found',
    503: 'Not available just now',
  };
  return [titles[error.status] ?? 'Something went wrong', error.message];
}

export function Failed({ error, title, retry }: { error: unknown; title?: string; retry?(): void }): VNode {
  const [cause, message] = explain(error);
  return (
    <div class="state" role="alert">
      <TriangleAlert class="state-icon critical" />
      <strong>{title ?? cause}</strong>
      <p>{message}</p>
      {retry && (
        <button type="button" class="button" onClick={retry}>
          Try again
        </button>
      )}
    </div>
  );
}

/** Shows a resource's loading and error states, and then its data. */
export function Loaded<T>({
  resource,
  children,
}: {
  resource: Resource<T>;
  children(data: T): ComponentChildren;
}): VNode {
  const { data, error, reload } = resource;
  const gone = error instanceof RestError && error.status === 404;
  if (data === undefined || gone) return error ? <Failed error={error} retry={reload} /> : <Loading />;
  return (
    <>
      {error !== undefined && (
        <p class="notice warning" role="status">
          This may be out of date. {messageOf(error)}
        </p>
      )}
      {children(data)}
    </>
  );
}
