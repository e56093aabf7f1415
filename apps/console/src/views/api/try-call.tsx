import type { FieldSchema, FormValues } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { formatBytes } from '../../core/format.ts';
import { messageOf, request, saveFile } from '../../core/rest.ts';
import { Badge, Button, Form } from '../../widgets/index.ts';
import { exampleOf, type Named, type Operation } from './document.ts';

interface Answer {
  readonly status: number;
  readonly url: string;
  readonly headers: string;
  readonly text?: string;
  readonly file?: Blob;
}

const MAX_SHOWN = 200_000;
const BODY = ' body';

function pretty(text: string): string {
  try {
    return JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    return text;
  }
}

/** Reports the text as it arrives, since an event stream never ends. */
async function read(response: Response, report: (answer: Answer) => void): Promise<void> {
  const { status, url, body } = response;
  const head = { status, url, headers: [...response.headers].map((header) => header.join(': ')).join('\n') };
  if (!/^$|^text\/|json/.test(response.headers.get('content-type') ?? ''))
    return report({ ...head, file: await response.blob() });
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let text = '';
  while (reader && text.length <= MAX_SHOWN) {
    const { value, done } = await reader.read();
    if (done) break;
    text += value;
    report({ ...head, text });
  }
  await reader?.cancel();
  report({ ...head, text: text.length > MAX_SHOWN ? `${text.slice(0, MAX_SHOWN)}\n… (cut)` : pretty(text) });
}

export function TryCall({ operation, named }: { operation: Operation; named: Named }): VNode {
  const { method, path, parameters, requestBody } = operation;
  const [answer, setAnswer] = useState<Answer>();
  const file = useRef<HTMLInputElement>(null);
  const call = useRef<AbortController>(null);
  useEffect(() => () => call.current?.abort(), []);

  const [mediaType, { schema: bodySchema } = {}] = Object.entries(requestBody?.content ?? {})[0] ?? [];
  const binary = bodySchema?.format === 'binary';
  // All are text, so that what the controller makes of bad input can be tried too.
  const properties: Record<string, FieldSchema> = Object.fromEntries(
    parameters.map(({ name, in: where, description, schema }) => {
      const fallback = schema.default !== undefined && `default ${schema.default}`;
      const about = [`${schema.type ?? 'value'} in the ${where}`, fallback, description]
        .filter(Boolean)
        .join('; ');
      return [name, { description: about, enum: schema.enum, anyOf: schema.anyOf }];
    }),
  );
  if (mediaType && !binary) {
    const example =
      mediaType === 'application/json' && requestBody?.required
        ? JSON.stringify(exampleOf(bodySchema, named), null, 2)
        : '';
    properties[BODY] = { title: 'Body', format: 'multiline', default: example, description: mediaType };
  }

  async function send(values: FormValues): Promise<void> {
    call.current?.abort();
    call.current = new AbortController();
    const { signal } = call.current;
    const target = path.replace(/\{([^}]+)\}/g, (_whole, name: string) =>
      encodeURIComponent(String(values[name])),
    );
    const query = Object.fromEntries(
      parameters.filter((each) => each.in === 'query').map(({ name }) => [name, String(values[name] ?? '')]),
    );
    const body = binary ? file.current?.files?.[0] : values[BODY];
    const response = await request(method, new URL(target, location.origin), body, {
      query,
      signal,
      headers: mediaType ? { 'Content-Type': mediaType } : {},
    });
    read(response, setAnswer).catch((error: unknown) => {
      if (!signal.aborted)
        setAnswer({ status: response.status, url: response.url, headers: '', text: messageOf(error) });
    });
  }

  const required = parameters.filter((each) => each.required).map(({ name }) => name);
  const download = answer?.file;
  return (
    <div class="stack">
      <h3>Try it</h3>
      {binary && <input ref={file} type="file" aria-label="Body" />}
      <Form schema={{ properties, required }} submit="Send" onSubmit={send} />
      {answer && (
        <section class="stack" aria-label="Answer">
          <details>
            <summary class="wrap">
              <Badge tone={answer.status < 300 ? 'good' : 'critical'}>{answer.status}</Badge>{' '}
              <code>{answer.url}</code>
            </summary>
            <pre>{answer.headers}</pre>
          </details>
          {answer.text && <pre>{answer.text}</pre>}
          {download && (
            <Button onClick={() => saveFile(download, 'reply')}>Save {formatBytes(download.size)}</Button>
          )}
        </section>
      )}
    </div>
  );
}
