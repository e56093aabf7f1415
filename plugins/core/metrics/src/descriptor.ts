import { createHash } from 'node:crypto';
import { CaravanError, type MetricDescriptor, type MetricOptions, type MetricType } from '@caravan/sdk';

const MAX_NAME = 128;
const MAX_DESCRIPTION = 1024;
const LABEL = /^(?!(quantile|le|job|instance)$)[a-z][a-z0-9_]{0,63}$/;
export const INTERVALS = [1, 5, 15] as const;

function refuse(message: string): never {
  throw new CaravanError('invalid', 'bad-metric', message);
}

function checkText(what: string, value: unknown, limit: number): void {
  if (typeof value !== 'string' || value.length > limit || /[\p{Cc}\p{Cs}]/u.test(value))
    refuse(`A metric's ${what} must be one line of text, of at most ${limit} characters.`);
}

export function labelsOf({ tagLabels }: MetricOptions): readonly [string, string] {
  return [tagLabels?.[0] ?? 'primary_tag', tagLabels?.[1] ?? 'secondary_tag'];
}

/** Checks the options and fills in the defaults. An empty tag is no tag, as in Prometheus. */
export function describe(app: string, type: MetricType, options: MetricOptions): MetricDescriptor {
  const {
    name,
    primaryTag = '',
    secondaryTag = '',
    description = '',
    interval = 1,
    persistent = true,
  } = options;
  checkText('name', name, MAX_NAME);
  checkText('primary tag', primaryTag, MAX_NAME);
  checkText('secondary tag', secondaryTag, MAX_NAME);
  checkText('description', description, MAX_DESCRIPTION);
  if (!/[\p{L}\p{N}]/u.test(name)) refuse("A metric's name needs at least one letter or digit.");
  if (!INTERVALS.includes(interval)) refuse(`The interval of ${name} must be 1, 5 or 15 minutes.`);
  const tagLabels = labelsOf(options);
  if (tagLabels[0] === tagLabels[1] || !tagLabels.every((label) => LABEL.test(label)))
    refuse(`The tag labels of ${name} must differ, look like "port_name", and not be Prometheus's own.`);

  // With the type in it, a version of the app that changes the type starts a new series.
  const identity = JSON.stringify([app, name, primaryTag, secondaryTag, type]);
  const digest = createHash('sha256').update(identity).digest('hex');
  return Object.freeze({
    uid: digest.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, '$1-$2-$3-$4-$5'),
    app,
    type,
    name,
    primaryTag: primaryTag || undefined,
    secondaryTag: secondaryTag || undefined,
    tagLabels,
    description,
    interval,
    persistent: Boolean(persistent),
  });
}
