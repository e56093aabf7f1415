import type { MetricDescriptor } from '@caravan/sdk';

const OWN_APP = 'caravan.metrics';

function snakeCase(text: string): string {
  return text
    .replace(/([a-z0-9])([A-Z])/g, '$1_$2')
    .replace(/(?!\p{ASCII})[\p{L}\p{N}]/gu, (letter) => `_u${letter.codePointAt(0)?.toString(16)}_`)
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '_')
    .replace(/^_|_$/g, '')
    .replace(/^\d/, '_$&');
}

/** The name of a metric's family, with the ending that Prometheus expects of its type. */
export function familyName({ app, name, type }: MetricDescriptor): string {
  const base = snakeCase(`${app === OWN_APP ? 'caravan' : app}_${name}`);
  const endingIn = (ending: string): string => (base.endsWith(ending) ? base : base + ending);
  switch (type) {
    case 'COUNTER':
    case 'METER':
    case 'ROLLING_COUNTER':
      return endingIn('_total');
    case 'TIMER':
      return endingIn('_seconds');
    case 'RATIO_GAUGE':
      return endingIn('_ratio');
    default:
      // These endings would clash with the lines of a counter or a summary.
      return /_(total|count|sum|bucket)$/.test(base) ? `${base}_value` : base;
  }
}

export const decrementsName = (family: string): string => family.replace(/_total$/, '_decrements_total');

/** Every family name that a metric may come to use. */
export function namesTaken(descriptor: MetricDescriptor): string[] {
  const family = familyName(descriptor);
  return descriptor.type === 'COUNTER' ? [family, decrementsName(family)] : [family];
}
