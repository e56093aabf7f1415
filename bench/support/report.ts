import type { Target } from './benchmark.ts';

/** Three significant digits, or a whole number with separators. */
export function figure(value: number): string {
  return value.toLocaleString(
    'en',
    value >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 },
  );
}

/** The first row is the heading. The first column is aligned left, the others right. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  const pad = (cell: string, column: number): string =>
    column === 0 ? cell.padEnd(width(0)) : cell.padStart(width(column));
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}

export function formatTargets(targets: readonly Target[]): string {
  const rows = targets.map((target) => {
    const [bound, met] =
      'atLeast' in target
        ? [`at least ${figure(target.atLeast)}`, target.value >= target.atLeast]
        : [`at most ${figure(target.atMost)}`, target.value <= target.atMost];
    return [target.name, figure(target.value) + target.unit, bound + target.unit, met ? 'met' : 'MISSED'];
  });
  return formatTable([['Target', 'Measured', 'Wanted', ''], ...rows]);
}
