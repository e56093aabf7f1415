import { setImmediate } from 'node:timers/promises';
import type { MetricDescriptor } from '@caravan/sdk';
import { labelsOf } from '../descriptor.ts';
import type { Figures } from '../points.ts';
import { decrementsName, familyName } from '../prometheus-names.ts';

export interface Reading {
  readonly descriptor: MetricDescriptor;
  readonly figures: Figures;
}

/** A family in the JSON form that prom-client turns into text. */
interface Family {
  readonly name: string;
  readonly help: string;
  readonly type: 'counter' | 'gauge' | 'summary';
  readonly values: { metricName: string; labels: Record<string, string>; value: number }[];
}

const QUANTILES = { p50: '0.5', p95: '0.95', p99: '0.99' } as const;
const LINES_PER_TURN = 500;

function familiesOf(readings: readonly Reading[]): Family[] {
  const families = new Map<string, Family>();
  const names = new Map<string, string>();
  for (const { descriptor, figures } of readings) {
    const { app, name: given, primaryTag, secondaryTag, description } = descriptor;
    const name = names.get(`${app} ${given}`) ?? familyName(descriptor);
    names.set(`${app} ${given}`, name);
    const [primary, secondary] = labelsOf(descriptor);
    const tags = {
      ...(primaryTag && { [primary]: primaryTag }),
      ...(secondaryTag && { [secondary]: secondaryTag }),
    };
    const help = description.trim() || given;
    const family = (type: Family['type'], title = name, text = help): Family => {
      const found = families.get(title) ?? { name: title, help: text, type, values: [] };
      families.set(title, found);
      return found;
    };
    const add = (to: Family, value: number | undefined, ending = '', labels = {}): void => {
      if (value !== undefined)
        to.values.push({ metricName: to.name + ending, labels: { ...tags, ...labels }, value });
    };

    if (descriptor.type === 'HISTOGRAM' || descriptor.type === 'TIMER') {
      const summary = family('summary');
      const scaled = (value?: number): number | undefined =>
        value && value / (descriptor.type === 'TIMER' ? 1000 : 1);
      for (const [figure, quantile] of Object.entries(QUANTILES))
        add(summary, scaled(figures[figure as keyof Figures]), '', { quantile });
      add(summary, scaled(figures.sum), '_sum');
      add(summary, figures.count, '_count');
    } else if (figures.count === undefined) add(family('gauge'), figures.value ?? figures.ratio);
    else add(family('counter'), figures.increments ?? figures.count);
    if (figures.decrements)
      add(family('counter', decrementsName(name), `Decrements of: ${help}`), figures.decrements);
  }
  return [...families.values()].filter(({ values }) => values.length > 0);
}

/** The text format 0.0.4. It is made in steps, between which packets are handled. */
export async function prometheusText(readings: readonly Reading[]): Promise<string> {
  const { Registry } = await import('prom-client');
  const parts: string[] = [];
  let lines = 0;
  for (const family of familiesOf(readings)) {
    const registry = new Registry();
    // The library's own metric classes keep their own values; a registry asks a metric only for this.
    registry.registerMetric({ name: family.name, get: () => family } as never);
    parts.push(await registry.metrics());
    lines += family.values.length;
    if (lines < LINES_PER_TURN) continue;
    lines = 0;
    await setImmediate();
  }
  return parts.join('');
}
