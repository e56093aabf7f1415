import type { Column as AnyColumn, TableOptions } from '@caravan/sdk/view';
import { ArrowDown, ArrowUp } from 'lucide-preact';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from 'preact/hooks';
import { plural } from '../core/format.ts';
import { useSize } from '../core/size.ts';
import { Shown } from './content.tsx';
import { SearchBox } from './controls.tsx';
import { Badge } from './layout.tsx';
import { Empty, Loading } from './states.tsx';
import { filterRows, sortRows } from './table-rows.ts';

export type Column<Row> = AnyColumn<Row, ComponentChildren | Node>;

interface TableProps<Row> extends TableOptions<Row, ComponentChildren | Node> {
  /** Filters and buttons beside the search box. */
  toolbar?: ComponentChildren;
}

/** As in the style sheet. */
const ROW_HEIGHT = 40;
const SPARE_ROWS = 8;
const FLEXIBLE_WIDTH = 150;
const STEPS: Readonly<Record<string, number>> = {
  ArrowDown: 1,
  ArrowUp: -1,
  PageDown: 10,
  PageUp: -10,
  End: Infinity,
  Home: -Infinity,
};

const widthOf = (columns: readonly { width?: number }[]): number =>
  columns.reduce((sum, { width = FLEXIBLE_WIDTH }) => sum + width, 0);

export function Table<Row>(props: TableProps<Row>): VNode {
  const { label, rows, rowKey, search = true, toolbar, onOpen } = props;
  const scroller = useRef<HTMLElement>(null);
  const size = useSize(scroller);
  const [query, setQuery] = useState('');
  const [order, setOrder] = useState<{ title: string; direction: 1 | -1 }>();
  const [top, setTop] = useState(0);
  const [cursor, setCursor] = useState<{ index: number }>();

  const columns = [...props.columns];
  while (widthOf(columns) > size.width && columns.some(({ optional }) => optional))
    columns.splice(
      columns.findLastIndex(({ optional }) => optional),
      1,
    );

  const sorted = useMemo(() => {
    const value = props.columns.find(({ title }) => title === order?.title)?.value;
    return rows && value && order ? sortRows(rows, value, order.direction) : (rows ?? []);
  }, [rows, order]);
  const shown = useMemo(
    () =>
      filterRows(
        sorted,
        props.columns.flatMap(({ value }) => value ?? []),
        query,
      ),
    [sorted, query],
  );

  const count = Math.ceil(Math.max(size.height, innerHeight) / ROW_HEIGHT) + 2 * SPARE_ROWS;
  const first = Math.max(0, Math.min(top - SPARE_ROWS, shown.length - count));
  const last = Math.min(shown.length, first + count);
  const tabStop =
    cursor && cursor.index >= first && cursor.index < last ? cursor.index : Math.min(top, last - 1);

  const atEnd = rows !== undefined && last === shown.length;
  useEffect(() => void (atEnd && props.onEnd?.()), [atEnd, rows?.length]);
  useLayoutEffect(() => {
    if (cursor)
      scroller.current?.querySelector<HTMLElement>(`[aria-rowindex="${cursor.index + 2}"]`)?.focus();
  }, [cursor]);

  function scrollTo(index: number): void {
    scroller.current?.scrollTo({ top: index * ROW_HEIGHT });
    setTop(index);
  }

  function onKey(event: KeyboardEvent, row: Row, from: number): void {
    if (event.target !== event.currentTarget) return;
    const step = STEPS[event.key];
    if (step === undefined && event.key !== 'Enter') return;
    event.preventDefault();
    if (step === undefined) {
      onOpen?.(row);
      return;
    }
    const index = Math.max(0, Math.min(shown.length - 1, from + step));
    if (index < first || index >= last) scrollTo(index);
    setCursor({ index });
  }

  function sortBy(title: string): void {
    if (order?.title !== title) setOrder({ title, direction: 1 });
    else setOrder(order.direction === 1 ? { title, direction: -1 } : undefined);
    scrollTo(0);
  }

  return (
    <div class="table">
      {(search || toolbar) && (
        <div class="table-bar">
          {search && (
            <SearchBox
              label={`Filter ${label.toLowerCase()}`}
              value={query}
              onChange={(text) => {
                setQuery(text);
                scrollTo(0);
              }}
            />
          )}
          {toolbar}
          <span class="table-count" role="status">
            {rows &&
              `${query ? `${shown.length.toLocaleString()} of ` : ''}${plural(rows.length, 'row')}${props.onEnd ? ' so far' : ''}`}
          </span>
        </div>
      )}
      <section
        ref={scroller}
        class="table-scroll"
        style={{ maxHeight: props.height && `${props.height}px` }}
        onScroll={(event) => setTop(Math.floor(event.currentTarget.scrollTop / ROW_HEIGHT))}
      >
        <table
          aria-label={label}
          aria-rowcount={shown.length + 1}
          hidden={shown.length === 0}
          style={{ minWidth: `${widthOf(columns)}px` }}
        >
          <thead>
            <tr aria-rowindex={1}>
              {columns.map((column) => (
                <Heading
                  key={column.title}
                  column={column}
                  direction={order?.title === column.title ? order.direction : undefined}
                  onSort={sortBy}
                />
              ))}
            </tr>
          </thead>
          <tbody class="table-gap" style={{ height: `${first * ROW_HEIGHT}px` }} />
          <tbody>
            {shown.slice(first, last).map((row, offset) => (
              <tr
                key={rowKey(row)}
                class={onOpen && 'openable'}
                aria-rowindex={first + offset + 2}
                aria-current={rowKey(row) === props.selected || undefined}
                tabIndex={first + offset === tabStop ? 0 : -1}
                onClick={(event) =>
                  (event.target as Element).closest('a, button, input, select') || onOpen?.(row)
                }
                onKeyDown={(event) => onKey(event, row, first + offset)}
              >
                {columns.map((column) => (
                  <Cell key={column.title} column={column} row={row} />
                ))}
              </tr>
            ))}
          </tbody>
          <tbody class="table-gap" style={{ height: `${(shown.length - last) * ROW_HEIGHT}px` }} />
        </table>
        {!rows && <Loading />}
        {rows && shown.length === 0 && (
          <Empty
            title={rows.length > 0 ? 'Nothing matches the filter' : (props.empty ?? 'Nothing here yet')}
          />
        )}
      </section>
    </div>
  );
}

function Heading<Row>({
  column,
  direction,
  onSort,
}: {
  column: Column<Row>;
  direction?: 1 | -1;
  onSort(title: string): void;
}): VNode {
  const { title, width, align, value } = column;
  return (
    <th
      scope="col"
      class={align}
      style={{ width: width && `${width}px` }}
      aria-sort={direction && (direction > 0 ? 'ascending' : 'descending')}
    >
      {value ? (
        <button type="button" onClick={() => onSort(title)}>
          {title}
          {direction && (direction > 0 ? <ArrowUp /> : <ArrowDown />)}
        </button>
      ) : (
        title
      )}
    </th>
  );
}

function Cell<Row>({ column, row }: { column: Column<Row>; row: Row }): VNode {
  const value = column.value?.(row);
  const text = typeof value === 'number' && !column.mono ? value.toLocaleString() : value;
  const plain = column.tone && text !== undefined ? <Badge tone={column.tone(row)}>{text}</Badge> : text;
  return (
    <td
      class={[column.align, column.mono && 'mono'].filter(Boolean).join(' ')}
      title={typeof value === 'string' ? value : undefined}
    >
      {column.render ? <Shown content={column.render(row)} /> : plain}
    </td>
  );
}
