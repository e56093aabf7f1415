import './api.css';
import type { Tone } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { href } from '../../core/place.ts';
import { useResource } from '../../core/resource.ts';
import { Badge, Empty, Loaded, Page, SearchBox } from '../../widgets/index.ts';
import { filterRows } from '../../widgets/table-rows.ts';
import type { ViewProps } from '../index.ts';
import { type ApiDocument, type Named, type Operation, operationsOf, outlineOf } from './document.ts';
import { TryCall } from './try-call.tsx';

const TONES: Readonly<Record<string, Tone>> = {
  GET: 'info',
  POST: 'good',
  PUT: 'warning',
  PATCH: 'warning',
  DELETE: 'critical',
};
const ACCESS = { open: 'Needs no login.', user: 'Needs a login.', admin: "Needs an admin's login." };

function Shapes({ operation, named }: { operation: Operation; named: Named }): VNode {
  const parts = [
    ...(operation.requestBody ? [{ title: 'Request body', ...operation.requestBody }] : []),
    ...Object.entries(operation.responses)
      .filter(([status]) => status !== '5XX')
      .map(([status, reply]) => ({ title: `${status}: ${reply.description}`, ...reply })),
  ];
  return (
    <div class="stack">
      <p class="muted">{ACCESS[operation['x-access']]}</p>
      {parts.map(({ title, content = {} }) => (
        <div key={title}>
          <h3>{title}</h3>
          {Object.entries(content).map(([type, { schema }]) => (
            <pre key={type}>{type === 'application/json' ? outlineOf(schema, named) : type}</pre>
          ))}
        </div>
      ))}
    </div>
  );
}

function Route({ operation, named, open }: { operation: Operation; named: Named; open: boolean }): VNode {
  const { method, path, summary } = operation;
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => void (open && element.current?.scrollIntoView({ block: 'nearest' })), [open]);
  return (
    <div ref={element} class="route">
      <a href={open ? href('api') : href('api', method, path)} aria-expanded={open}>
        <Badge tone={TONES[method]}>{method}</Badge>
        <code>{path}</code>
        <span class="muted clip">{summary}</span>
      </a>
      {open && (
        <div class="grid">
          <Shapes operation={operation} named={named} />
          <TryCall operation={operation} named={named} />
        </div>
      )}
    </div>
  );
}

export default function ApiDocs({ ctx, sub }: ViewProps): VNode {
  const [query, setQuery] = useState('');
  // Without a login there is no event stream.
  const api = useResource((rest) => rest.get<ApiDocument>('/api/openapi.json'), [], {
    topics: ['apps'],
    every: 10_000,
  });
  return (
    <Page
      title="API docs"
      subtitle="The routes that this controller serves now. A call that you try here is real."
      actions={
        <>
          <SearchBox label="Search routes" value={query} onChange={setQuery} />
          <a class="button" href="/api/openapi.json">
            OpenAPI
          </a>
        </>
      }
    >
      <Loaded resource={api}>
        {(document) => {
          const found = filterRows(
            operationsOf(document),
            [({ method, path, summary, tags }) => `${method} ${path} ${summary} ${tags}`],
            query,
          );
          if (found.length === 0) return <Empty title="No route matches" />;
          return [...new Set(found.map(({ tags }) => tags.join()))].sort().map((app) => (
            <section key={app} class="routes">
              <h2>{app}</h2>
              {found
                .filter(({ tags }) => tags.join() === app)
                .map((operation) => (
                  <Route
                    key={`${operation.method} ${operation.path}`}
                    operation={operation}
                    named={document.components.schemas}
                    open={operation.method === ctx && operation.path === sub}
                  />
                ))}
            </section>
          ));
        }}
      </Loaded>
    </Page>
  );
}
