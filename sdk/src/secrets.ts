const MASK = '********';
const MAX_DEPTH = 12;
const SECRET_NAME =
  /passw|passphrase|secret|token|credential|community|authorization|keys?$|(^|[^a-z])(pass|pwd|pin|pem|auth|priv)$/i;
const SECRET_TEXTS: readonly (readonly [pattern: RegExp, replacement: string])[] = [
  [/-----BEGIN [A-Z ]{0,40}PRIVATE KEY-----[\s\S]*?(-----END [A-Z ]{0,40}PRIVATE KEY-----|$)/g, MASK],
  [/(:\/\/)[^\s/]{1,512}@/g, `$1${MASK}@`],
  [/\b(Bearer|Basic) [\w.~+/=-]{16,}/g, `$1 ${MASK}`],
  [/(X-Auth-Token: *)[\w.~+/=-]{16,}/gi, `$1${MASK}`],
  [
    /((?:password|passphrase|secret|token|api[-_]?key|community)(?:=|"\s?:\s?))(?:"(?:[^"\\]|\\.)*"|[^\s&,;]+)/gi,
    `$1${MASK}`,
  ],
];

/**
 * A copy that is fit for a log. It masks what is under a name such as `password`, `token` or `authKey`, and in
 * text private keys, a URL's credentials and the like. A secret that nothing marks as one is not found.
 */
export function withoutSecrets(value: string): string;
export function withoutSecrets(value: unknown): unknown;
export function withoutSecrets(value: unknown): unknown {
  return copy(value, []);
}

function copy(value: unknown, parents: readonly object[]): unknown {
  if (typeof value === 'string')
    return SECRET_TEXTS.reduce((text, [pattern, to]) => text.replace(pattern, to), value);
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  if (parents.length >= MAX_DEPTH || parents.includes(value)) return '[…]';
  if (ArrayBuffer.isView(value)) return `[${value.byteLength} bytes]`;
  const path = [...parents, value];
  if ('toJSON' in value && typeof value.toJSON === 'function') return copy(value.toJSON(), path);
  if (Array.isArray(value)) return value.map((item) => copy(item, path));
  return Object.fromEntries(
    Object.entries(value).map(([name, item]) => [
      name,
      item !== undefined && SECRET_NAME.test(name) ? MASK : copy(item, path),
    ]),
  );
}
