import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { scratchFolder } from '../../../test/support/scratch.ts';
import { chooseOrigin } from '../src/client/logins.ts';
import { resolveSettings } from '../src/start/resolve-settings.ts';
import { flagOf, SETTINGS } from '../src/start/settings.ts';

const scratch = scratchFolder();
afterAll(scratch.remove);

function configFile(content: string | Uint8Array) {
  const path = join(scratch.path, 'caravan.json');
  writeFileSync(path, content);
  return path;
}

it('has the documented defaults', () => {
  expect(resolveSettings({}, { CARAVAN_PORT: '' })).toMatchObject({
    data: resolve('data'),
    bind: '127.0.0.1',
    port: 8443,
    openflowPort: [6653, 6633],
    trust: [],
    allowUnsigned: false,
  });
});

it('prefers a flag to a variable, and a variable to the config file', () => {
  const CARAVAN_CONFIG = configFile('{"port": 1, "bind": "::1", "allow-unsigned": true, "openflow-port": 3}');
  const env = {
    CARAVAN_CONFIG,
    CARAVAN_PORT: '2',
    CARAVAN_ALLOW_UNSIGNED: 'false',
    CARAVAN_OPENFLOW_PORT: '4, 5',
  };
  expect(resolveSettings({ port: '0' }, env)).toMatchObject({
    port: 0,
    bind: '::1',
    allowUnsigned: false,
    openflowPort: [4, 5],
  });
});

it("reads a config file's paths from its own folder, and keeps the commas in a flag's path", () => {
  const config = configFile('{"data": "state", "trust": ["a.pub"]}');
  expect(resolveSettings({ config, deploy: ['/a,b.zip'], openflowPort: ['1,2', '2'] }, {})).toMatchObject({
    data: join(scratch.path, 'state'),
    trust: [join(scratch.path, 'a.pub')],
    deploy: ['/a,b.zip'],
    openflowPort: [1, 2],
  });
});

it('reads a config file that was saved as UTF-16', () => {
  const config = configFile(Buffer.from('\ufeff{\r\n"port": "9443"\r\n}', 'utf16le'));
  expect(resolveSettings({ config }, {}).port).toBe(9443);
});

it.each([
  [{ port: '84 43' }, {}, '--port must be a port number from 0 to 65535, not "84 43".'],
  [{}, { CARAVAN_OPENFLOW_PORT: '70000' }, 'CARAVAN_OPENFLOW_PORT must be a port number'],
  [{}, { CARAVAN_ALLOW_UNSIGNED: 'maybe' }, 'must be true or false'],
  [{ bind: 'eth0' }, {}, '--bind must be an IP address'],
  [{ config: '/absent.json' }, {}, 'Cannot read the config file /absent.json: no such file'],
])('refuses %j %j', (flags, env, message) => {
  expect(() => resolveSettings(flags, env)).toThrow(message);
});

it.each([
  ['{"openflowPort": 1}', /unknown key "openflowPort".*openflow-port/],
  ['{"format": 2}', /reads only format 1/],
  ['{"port": null}', /"port" in .*caravan\.json must be a port/],
  ['[]', /one JSON object/],
  ['port = 1', /caravan\.json.*JSON/],
])('refuses the config file %s', (text, message) => {
  expect(() => resolveSettings({ config: configFile(text) }, {})).toThrow(message);
});

it('either takes any JSON value of any key, or names the key', () => {
  fc.assert(
    fc.property(fc.constantFrom(...Object.keys(SETTINGS).map(flagOf)), fc.jsonValue(), (key, value) => {
      const config = configFile(JSON.stringify({ [key]: value }));
      let settings: object;
      try {
        settings = resolveSettings({ config }, {});
      } catch (error) {
        return void expect(error.message).toContain(`"${key}" in ${config} must be `);
      }
      expect(JSON.parse(JSON.stringify(settings))).toEqual(settings);
    }),
  );
});

it.each([
  ['sdn.example.com', 'https://sdn.example.com:8443'],
  ['10.0.0.1:9443', 'https://10.0.0.1:9443'],
  ['[::1]', 'https://[::1]:8443'],
  ['https://10.0.0.1:8443/sdn/v2.0', 'https://10.0.0.1:8443'],
  ['https://sdn.example.com', 'https://sdn.example.com'],
])('takes %s as a controller', (given, origin) => {
  expect(chooseOrigin(given, { controllers: {} })).toBe(origin);
});

it('refuses a controller without TLS', () => {
  expect(() => chooseOrigin('http://10.0.0.1:8443', { controllers: {} })).toThrow('https://HOST:8443');
});
