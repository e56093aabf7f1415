import { expect, it } from 'vitest';
import { openflowTlsOf } from '../src/start/openflow-tls.ts';
import { resolveSettings } from '../src/start/resolve-settings.ts';

const tlsOf = (flags) => openflowTlsOf(resolveSettings(flags, {}));

it('turns TLS on with all three files, and names those that are missing', () => {
  const files = { openflowTlsKey: '/k', openflowTlsCert: '/c', openflowTlsCa: '/a' };
  expect(tlsOf({})).toBeUndefined();
  expect(tlsOf(files)).toEqual({ port: 6634, key: '/k', certificate: '/c', ca: '/a' });
  expect(() => tlsOf({ ...files, openflowTlsCa: undefined })).toThrow('also needs --openflow-tls-ca.');
  expect(() => resolveSettings({ openflowTlsPort: 0 }, {})).toThrow('--openflow-tls-key and');
});

it('can leave the plain ports closed', () => {
  expect(resolveSettings({ openflowPort: ['none'] }, {}).openflowPort).toEqual([]);
});
