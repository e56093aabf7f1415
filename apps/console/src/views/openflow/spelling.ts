import { portName } from '../network/switches.ts';

/** Matches, actions and messages in one line: `set_field(vlan_vid=7), output=2`. */
export function spell(value: unknown): string {
  if (Array.isArray(value)) return value.map(spell).join(', ');
  if (typeof value !== 'object' || value === null) return String(value);
  const parts = Object.entries(value).map(([key, inner]) => {
    if (key === 'apply_actions') return spell(inner);
    if (inner === true) return key;
    if (typeof inner === 'number' && key.endsWith('port')) return `${key}=${portName(inner)}`;
    return typeof inner === 'object' ? `${key}(${spell(inner)})` : `${key}=${inner}`;
  });
  return parts.join(' ');
}

export function formatSeconds(seconds: number): string {
  const [size, unit] = (
    [
      [86_400, 'd'],
      [3600, 'h'],
      [60, 'min'],
    ] as const
  ).find(([each]) => seconds >= 2 * each) ?? [1, 's'];
  return `${Math.floor(seconds / size)} ${unit}`;
}
