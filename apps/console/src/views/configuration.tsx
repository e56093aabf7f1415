import './configuration.css';
import type { FieldSchema, FormValues } from '@caravan/sdk/view';
import { RotateCcw } from 'lucide-preact';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { href } from '../core/place.ts';
import { useResource } from '../core/resource.ts';
import { path, rest } from '../core/rest.ts';
import { useIsAdmin } from '../core/session.ts';
import {
  Badge,
  Button,
  Card,
  confirm,
  Empty,
  Form,
  Loaded,
  Page,
  SearchBox,
  toast,
} from '../widgets/index.ts';
import { filterRows } from '../widgets/table-rows.ts';
import type { ViewProps } from './index.ts';

interface Key {
  readonly val: string;
  readonly def_val: string;
  readonly desc: string;
  readonly type: string;
  readonly secret: boolean;
  readonly overridden: boolean;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly choices?: readonly string[];
}

type Config = readonly [id: string, keys: Readonly<Record<string, Key>>];

const changedIn = ([, keys]: Config): number => Object.values(keys).filter((key) => key.overridden).length;
const wordsOf = ([id, keys]: Config): string =>
  [id, ...Object.entries(keys).map(([name, { desc }]) => `${name} ${desc}`)].join(' ');

function fieldOf({
  type,
  desc,
  val,
  def_val,
  secret,
  overridden,
  minimum,
  maximum,
  choices,
}: Key): FieldSchema {
  const range =
    minimum !== undefined &&
    maximum !== undefined &&
    `From ${minimum.toLocaleString()} to ${maximum.toLocaleString()}.`;
  const fallback = overridden && !secret && `The default is ${def_val || 'empty'}.`;
  const description = [desc.replace(/([^.])$/, '$1.'), range, fallback].filter(Boolean).join(' ');
  const multiline = val.includes('\n') || /\bPEM\b/.test(desc);
  return {
    type,
    description,
    minimum,
    maximum,
    enum: choices,
    default: def_val,
    format: secret ? 'password' : multiline ? 'multiline' : undefined,
  };
}

function Editor({ config, onChange }: { config: Config; onChange(): void }): VNode {
  const [id, keys] = config;
  const entries = Object.entries(keys);
  const values = Object.fromEntries(entries.map(([name, { val }]) => [name, val]));

  // Only what the user has changed is sent, so that the rest keeps following its default.
  async function save(edited: FormValues): Promise<void> {
    const changes = entries
      .filter(([name, { val }]) => String(edited[name] ?? '') !== val)
      .map(([name, { type }]) => [name, edited[name] ?? (type === 'string' ? '' : null)]);
    if (changes.length > 0) await rest.put(path`/configs/${id}`, { config: Object.fromEntries(changes) });
    toast(changes.length > 0 ? `Saved ${id}` : 'Nothing has changed', changes.length > 0 ? 'good' : 'info');
    onChange();
  }

  async function reset(): Promise<void> {
    if (
      await confirm({
        title: 'Reset to the defaults?',
        message: `Every key of ${id} goes back to its default at once.`,
        action: 'Reset',
      })
    )
      await rest.delete(path`/configs/${id}`).then(onChange);
  }

  return (
    <Card
      title={id}
      actions={
        changedIn(config) > 0 && (
          <Button admin small icon={RotateCcw} onClick={reset}>
            Reset to defaults
          </Button>
        )
      }
    >
      <Form
        key={JSON.stringify([id, values])}
        wide
        schema={{ properties: Object.fromEntries(entries.map(([name, key]) => [name, fieldOf(key)])) }}
        values={values}
        disabled={!useIsAdmin()}
        onSubmit={save}
      />
    </Card>
  );
}

export default function Configuration({ ctx }: ViewProps): VNode {
  const [query, setQuery] = useState('');
  const configs = useResource(
    async (api): Promise<Config[]> =>
      (await api.get<{ configs: Record<string, Config[1]>[] }>('/configs')).configs
        .flatMap((each) => Object.entries(each))
        .sort(([a], [b]) => a.localeCompare(b)),
    [],
    { topics: ['apps'], every: 10_000 },
  );
  return (
    <Page
      title="Configuration"
      subtitle="A change takes effect at once, and is undone if the component fails with it"
      fill
    >
      <Loaded resource={configs}>
        {(all) => {
          const found = filterRows(all, [wordsOf], query);
          const current = ctx ? all.find(([id]) => id === ctx) : found[0];
          return (
            <div class="configuration grow">
              <div class="stack">
                <SearchBox label="Find a key" value={query} onChange={setQuery} />
                <nav aria-label="Components">
                  {found.map((config) => (
                    <a
                      key={config[0]}
                      href={href('configuration', config[0])}
                      title={config[0]}
                      aria-current={config === current ? 'page' : undefined}
                    >
                      <span class="clip">{config[0].replace(/^caravan\./, '')}</span>
                      {changedIn(config) > 0 && <Badge tone="info">{changedIn(config)} set</Badge>}
                    </a>
                  ))}
                </nav>
              </div>
              <div>
                {current ? (
                  <Editor config={current} onChange={configs.reload} />
                ) : (
                  <Empty title="No such component">Only the components of running apps are listed.</Empty>
                )}
              </div>
            </div>
          );
        }}
      </Loaded>
    </Page>
  );
}
