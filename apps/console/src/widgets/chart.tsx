import type { ChartOptions } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import Plot from 'uplot';
import 'uplot/dist/uPlot.min.css';
import { useCell } from '../core/cell.ts';
import { formatCompact } from '../core/format.ts';
import { useSize } from '../core/size.ts';
import { theme, themeColor } from '../core/theme.ts';

const PALETTE_SIZE = 6;

export function Chart({ label, times, series, height = 220, format = formatCompact }: ChartOptions): VNode {
  const holder = useRef<HTMLElement>(null);
  const plot = useRef<Plot>(null);
  const { width } = useSize(holder);
  const shape = JSON.stringify([useCell(theme), series.map((each) => each.label)]);

  useEffect(() => {
    const line = { stroke: themeColor('--border'), width: 1 };
    const axis = {
      stroke: themeColor('--muted'),
      font: `11px ${themeColor('--font')}`,
      grid: line,
      ticks: { show: false },
    };
    const lines = series.map(({ label }, index): Plot.Series => {
      const stroke = themeColor(`--series-${(index % PALETTE_SIZE) + 1}`);
      return {
        label,
        stroke,
        width: 1.75,
        fill: series.length <= 2 ? `${stroke}1f` : undefined,
        points: { show: (chart) => chart.data[0].length < 3 },
        value: (_plot, value) => (value === null ? '–' : format(value)),
      };
    });
    const options: Plot.Options = {
      width,
      height,
      ms: 1,
      series: [{}, ...lines],
      scales: {
        y: { range: (_plot, low, high) => Plot.rangeNum(Math.min(0, low), high > 0 ? high : 1, 0.1, true) },
      },
      axes: [
        { ...axis, space: 80, size: 50 },
        { ...axis, size: 64, values: (_plot, ticks) => ticks.map((tick) => format(tick)) },
      ],
    };
    plot.current = new Plot(options, [[], ...series.map(() => [])], holder.current ?? undefined);
    return () => plot.current?.destroy();
  }, [shape]);
  useEffect(() => plot.current?.setSize({ width, height }), [shape, width, height]);
  useEffect(
    () => plot.current?.setData([[...times], ...series.map(({ values }) => [...values])]),
    [shape, times, series],
  );

  return <figure ref={holder} class="chart" aria-label={label} />;
}
