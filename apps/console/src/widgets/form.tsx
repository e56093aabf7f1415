import type { FieldSchema, FormOptions, FormValues } from '@caravan/sdk/view';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../core/rest.ts';
import { choicesOf, readField, textOf } from './field-values.ts';
import { Notice } from './layout.tsx';

type Field = FieldSchema & { readonly autocomplete?: string };

interface FormProps<Values> extends FormOptions<Values> {
  readonly schema: {
    readonly properties: Readonly<Record<string, Field>>;
    readonly required?: readonly string[];
  };
  /** Labels beside their fields, as on a page of settings. */
  wide?: boolean;
  danger?: boolean;
  /** More buttons. */
  children?: ComponentChildren;
  onCancel?(): void;
}

// Widgets are mounted in trees of their own, where Preact's ids would repeat.
let lastForm = 0;

export function Form<Values = FormValues>(props: FormProps<Values>): VNode {
  const { schema, values, submit = 'Save', disabled, onCancel } = props;
  const [formId] = useState(() => `form-${++lastForm}`);
  const [edits, setEdits] = useState<ReadonlyMap<string, string>>(new Map());
  const [problems, setProblems] = useState<ReadonlyMap<string, string>>(new Map());
  const [failure, setFailure] = useState('');
  const [busy, setBusy] = useState(false);
  const fields = Object.entries(schema.properties).map(([name, field], index) => ({
    name,
    field,
    id: `${formId}-${index}`,
    text: edits.get(name) ?? textOf(values?.[name] ?? field.default),
    required: schema.required?.includes(name) ?? false,
  }));

  async function send(event: Event): Promise<void> {
    event.preventDefault();
    if (busy || disabled) return;
    const result: FormValues = {};
    const found = new Map<string, string>();
    for (const { name, field, id, text, required } of fields) {
      try {
        const value = readField(field, text, required);
        if (value !== undefined) result[name] = value;
      } catch (error) {
        if (found.size === 0) document.getElementById(id)?.focus();
        found.set(name, messageOf(error));
      }
    }
    setProblems(found);
    setFailure('');
    if (found.size > 0) return;
    setBusy(true);
    try {
      await props.onSubmit(result as Values);
    } catch (error) {
      setFailure(messageOf(error));
    } finally {
      setBusy(false);
    }
  }

  return (
    <form class={props.wide ? 'form wide' : 'form'} noValidate onSubmit={send}>
      {fields.map(({ name, ...field }) => (
        <FormField
          key={name}
          {...field}
          name={name}
          problem={problems.get(name)}
          disabled={disabled}
          onInput={(text) => setEdits((before) => new Map(before).set(name, text))}
        />
      ))}
      {failure && <Notice tone="critical">{failure}</Notice>}
      {!disabled && (
        <div class="row end">
          {props.children}
          {onCancel && (
            <button type="button" class="button" onClick={onCancel}>
              Cancel
            </button>
          )}
          <button type="submit" class={`button ${props.danger ? 'danger' : 'primary'}`} aria-busy={busy}>
            {submit}
          </button>
        </div>
      )}
    </form>
  );
}

interface FieldProps {
  id: string;
  name: string;
  field: Field;
  text: string;
  required: boolean;
  problem?: string;
  disabled?: boolean;
  onInput(text: string): void;
}

function FormField(props: FieldProps): VNode {
  const { id, name, field, problem } = props;
  return (
    <div class={field.type === 'boolean' ? 'field toggle' : 'field'}>
      <label for={id}>{field.title ?? name}</label>
      <Control {...props} />
      <div id={`${id}-help`} class="field-help">
        {problem && <p class="critical">{problem}</p>}
        {field.description && <p>{field.description}</p>}
      </div>
    </div>
  );
}

function Control({ id, name, field, text, required, problem, disabled, onInput }: FieldProps): VNode {
  const common = {
    id,
    name,
    disabled: disabled || field.readOnly,
    'aria-invalid': problem !== undefined,
    'aria-describedby': `${id}-help`,
  };
  if (field.type === 'boolean')
    return (
      <input
        {...common}
        type="checkbox"
        checked={text === 'true'}
        onChange={(event) => onInput(String(event.currentTarget.checked))}
      />
    );

  const edited = {
    ...common,
    required,
    value: text,
    onInput: (event: { currentTarget: { value: string } }) => onInput(event.currentTarget.value),
  };
  const choices = choicesOf(field)?.map(textOf);
  if (choices) {
    return (
      <select {...edited}>
        {(text === '' || (!required && field.default === undefined)) && <option value="" />}
        {choices.map((choice) => (
          <option key={choice}>{choice}</option>
        ))}
      </select>
    );
  }
  if (field.format === 'multiline' || field.type === 'array' || field.type === 'object')
    return (
      <textarea {...edited} rows={Math.min(14, Math.max(3, text.split('\n').length))} spellcheck={false} />
    );
  if (field.format === 'password')
    return <input {...edited} type="password" autocomplete={field.autocomplete ?? 'new-password'} />;
  return <input {...edited} type="text" autocomplete={field.autocomplete ?? 'off'} spellcheck={false} />;
}
