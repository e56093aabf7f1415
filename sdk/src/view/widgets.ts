export type Tone = 'neutral' | 'info' | 'good' | 'warning' | 'critical';

/** A string is always shown as text. */
export type Content = string | Node;

export interface Column<Row, Shown = Content> {
  readonly title: string;
  /** What is sorted and searched, and shown unless there is a `render`. */
  value?(row: Row): string | number | undefined;
  render?(row: Row): Shown;
  /** Shows the value as a badge. */
  tone?(row: Row): Tone;
  /** In pixels. Columns without one share the rest. */
  readonly width?: number;
  readonly align?: 'right';
  readonly mono?: boolean;
  /** Left out where the table is too narrow for it. */
  readonly optional?: boolean;
}

/** Only the rows in sight are in the page. Replace `rows` to change them. */
export interface TableOptions<Row, Shown = Content> {
  /** Names the table for screen readers. */
  readonly label: string;
  readonly columns: readonly Column<Row, Shown>[];
  /** Undefined while they load. */
  readonly rows: readonly Row[] | undefined;
  rowKey(row: Row): string;
  /** Shown while there are no rows. */
  readonly empty?: string;
  /** Default true: a box that filters the rows. */
  readonly search?: boolean;
  /** The key of the row to highlight. */
  readonly selected?: string;
  /** The most pixels that it takes. Default: what the window has room for. */
  readonly height?: number;
  /** A row was clicked, or Enter pressed on it. */
  onOpen?(row: Row): unknown;
  /** The last rows have come into sight. */
  onEnd?(): unknown;
}

/** The part of JSON Schema that a form reads. An array or object is typed as JSON. */
export interface FieldSchema {
  readonly type?: string;
  readonly title?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly unknown[];
  readonly anyOf?: readonly { readonly const?: unknown }[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly minLength?: number;
  readonly maxLength?: number;
  readonly pattern?: string;
  /** `password` hides the text, and `multiline` gives it several lines. */
  readonly format?: string;
  readonly readOnly?: boolean;
}

export interface FormSchema {
  readonly properties: Readonly<Record<string, FieldSchema>>;
  readonly required?: readonly string[];
}

export type FormValues = Record<string, unknown>;

export interface FormOptions<Values = FormValues> {
  readonly schema: FormSchema;
  readonly values?: Readonly<FormValues>;
  /** The button's text. Default "Save". */
  readonly submit?: string;
  readonly disabled?: boolean;
  /** Gets checked values, without the fields left empty. What it throws is shown in the form. */
  onSubmit(values: Values): unknown;
}

export interface ChartOptions {
  readonly label: string;
  /** Milliseconds since the epoch, rising. */
  readonly times: readonly number[];
  readonly series: readonly { readonly label: string; readonly values: readonly (number | null)[] }[];
  /** In pixels. Default 220. */
  readonly height?: number;
  format?(value: number): string;
}

export interface ConfirmOptions {
  readonly title: string;
  readonly message: string;
  /** The button's text. */
  readonly action: string;
  readonly danger?: boolean;
}

export interface StateOptions {
  readonly kind: 'empty' | 'loading' | 'error';
  readonly message?: string;
}

export interface Widget<Options> {
  update(changes: Partial<Options>): void;
  dispose(): void;
}

/** A widget with a `parent` is appended to it. */
export interface Widgets {
  table<Row>(parent: Element, options: TableOptions<Row>): Widget<TableOptions<Row>>;
  form<Values = FormValues>(parent: Element, options: FormOptions<Values>): Widget<FormOptions<Values>>;
  chart(parent: Element, options: ChartOptions): Widget<ChartOptions>;
  state(parent: Element, options: StateOptions): Widget<StateOptions>;
  /** A modal dialog. Returns the function that closes it. */
  dialog(options: { readonly title: string; readonly content: Content; onClose?(): unknown }): () => void;
  /** A form in a dialog, which closes once `onSubmit` has succeeded. */
  formDialog<Values = FormValues>(options: FormOptions<Values> & { readonly title: string }): void;
  confirm(options: ConfirmOptions): Promise<boolean>;
  toast(message: string, tone?: Tone): void;
}
