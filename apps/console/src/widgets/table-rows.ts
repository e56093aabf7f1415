// Filtering and sorting, apart from drawing.

export type ValueOf<Row> = (row: Row) => string | number | undefined;

const COLLATOR = new Intl.Collator(undefined, { numeric: true });

/** Keeps the rows in which every word of the query is part of some value. */
export function filterRows<Row>(
  rows: readonly Row[],
  values: readonly ValueOf<Row>[],
  query: string,
): readonly Row[] {
  const words = query.toLowerCase().split(/\s+/).filter(Boolean);
  if (words.length === 0) return rows;
  return rows.filter((row) => {
    const text = values
      .map((value) => value(row) ?? '')
      .join('\n')
      .toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/** Rows without a value come last in either direction. */
export function sortRows<Row>(rows: readonly Row[], value: ValueOf<Row>, direction: 1 | -1): readonly Row[] {
  return rows
    .map((row) => ({ row, key: value(row) }))
    .sort(({ key: a }, { key: b }) => {
      if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
      return (
        direction *
        (typeof a === 'number' && typeof b === 'number' ? a - b : COLLATOR.compare(String(a), String(b)))
      );
    })
    .map(({ row }) => row);
}
