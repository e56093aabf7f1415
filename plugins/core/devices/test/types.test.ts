import { readFileSync } from 'node:fs';
import { FlowModFacet, facetClass, VlanHandler } from '@caravan/sdk';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Catalog } from '../src/types/catalog.ts';
import { readDefinitions } from '../src/types/definitions.ts';
import { identify } from '../src/types/identify.ts';

const anyClasses = {
  Flows: facetClass(FlowModFacet, () => ({})),
  Vlans: facetClass(VlanHandler, () => undefined),
};
const driverOf = async (content, id = 'app') => ({
  owner: { app: { id } },
  definitions: await readDefinitions(Buffer.from(content), 'types.xml'),
  classes: anyClasses,
});
const wrap = (body) => `<deviceDriver>\n${body}\n</deviceDriver>`;
const catalogOf = async (body) => new Catalog([], await driverOf(wrap(body)));

describe('device XML', () => {
  test('a type inherits, replaces and drops, whatever the order', async () => {
    const { types } = await catalogOf(`
      <type name="Child" extends="base"><flag name="a" drop="true"/><facet name="VlanHandler" drop="true"/></type>
      <abstractType name="Base" alias="base">
        <flag name="a"/><flag name="b"/><handler class="Vlans"/><images><image/></images>
        <facet name="com.hp.sdn.dvc.facet.FlowModFacet" class="Flows"/>
      </abstractType>`);
    expect(types.get('Child').view).toMatchObject({
      lineage: ['Base', 'Default Switch'],
      flags: ['b'],
      facets: ['caravan.facet.flow-mod', 'caravan.facet.identity'],
    });
    expect(types.get('Base').view.facets).toContain('caravan.handler.vlans');
  });

  test.each([
    ['<type name="A"/>\n<type\nname="A"/>', '3: The type "A" is a duplicate: the first is at types.xml:2'],
    ['<type name="A" extends="A"/>', '2: These types extend each other in a cycle: A > A'],
    [
      '<type name="A"><oid>1.2</oid></type>\n<type name="B"><oid>.1.02</oid></type>',
      '3: The object id 1.2 is a dup',
    ],
    ['<type name="A" extend="B"/>', '2: <type> has no "extend"'],
    ['<type name="A">\n<iod>1.2</iod></type>', '3: <iod> does not belong here'],
    ['<type name="A"><oid>enterprises.11</oid></type>', '2: "enterprises.11" is not an object id'],
    ['<type name="A"><handler class="toString"/></type>', '2: The driver has no class "toString"'],
    [
      '<type name="A"><facet name="VlanHandler" class="Flows"/></type>',
      '2: The class "Flows" is a caravan.facet',
    ],
    [
      '<type name="A"><handler class="Vlans"/>\n<handler class="Vlans"/></type>',
      '3: The facet caravan.handler',
    ],
    ['<type name="&secret;"/>', '2: This is not well-formed XML'],
  ])('%s is refused', async (body, message) => {
    await expect(catalogOf(body)).rejects.toThrow(`types.xml:${message}`);
  });

  test('an undeclared code page is not guessed, and a newer format is refused', async () => {
    await expect(driverOf(Buffer.from(wrap('<type name="Gerät"/>'), 'latin1'))).rejects.toThrow(
      /:2: .*not valid UTF-8/,
    );
    await expect(driverOf('<deviceDriver version="2"/>')).rejects.toThrow('version 2 of the format');
    const declared = `<?xml version="1.0" encoding="windows-1252"?>${wrap('<type name="\x80"/>')}`;
    expect((await driverOf(Buffer.from(declared, 'latin1'))).definitions[0].name).toBe('€');
  });

  test('every way of saving gives the same types on the same lines', async () => {
    const encodings = [
      (text) => Buffer.from(`\ufeff${text}`),
      (text) => Buffer.from(text, 'utf16le'),
      (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
      (text) => Buffer.from(`<?xml version='1.0' encoding='latin1'?>${text}`, 'latin1'),
    ];
    const [names, newlines] = [fc.stringMatching(/^[a-zäöüéß]{1,20}$/), fc.constantFrom('\n', '\r\n', '\r')];
    await fc.assert(
      fc.asyncProperty(names, newlines, fc.constantFrom(...encodings), async (name, newline, encode) => {
        const text = wrap(`<type name="${name}">\n<oid>\n1.3.6</oid>\n<vendor>${name}</vendor></type>`);
        expect(await driverOf(encode(text.replaceAll('\n', newline)))).toEqual(await driverOf(text));
      }),
    );
  });

  test('a damaged file is read or refused with its place', async () => {
    const clean = Buffer.from(
      wrap('<type name="A"><oid>1.3</oid><flag name="f"/><handler class="Vlans"/></type>'),
    );
    const damage = fc.array(fc.tuple(fc.nat(clean.length - 1), fc.nat(255)), { maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(damage, fc.nat(20), async (changes, cut) => {
        const bytes = Buffer.from(clean.subarray(0, cut < 5 ? cut : undefined));
        for (const [at, byte] of changes) bytes[at] = byte;
        const outcome = await driverOf(bytes)
          .then((driver) => new Catalog([], driver))
          .catch((error) => error);
        if (!(outcome instanceof Catalog)) expect(outcome.message).toMatch(/^types\.xml:\d+: /);
      }),
    );
  });

  test('a type is left out while the driver of its parent is away', async () => {
    const parent = await driverOf(wrap('<type name="Parent"/>'), 'one');
    const child = await driverOf(wrap('<type name="Child" extends="Parent"/>'), 'two');
    expect(new Catalog([child]).types.has('Child')).toBe(false);
    expect(new Catalog([child], parent).types.has('Child')).toBe(true);
  });
});

describe('identification', () => {
  const nameFor = (catalog, manufacturer, hardware, firmware = '', oid = undefined) =>
    identify(catalog, { version: '1.0', manufacturer, hardware, firmware }, oid).view.name;

  test('goes by firmware, hardware and manufacturer, then falls back', async () => {
    const catalog = await catalogOf(`
      <type name="Generic OpenFlow 1.0"/><type name="Host"><oid>1.9</oid></type>
      <type name="Any"><vendor>Acme</vendor></type>
      <type name="X1" extends="Any"><family>X</family><product>X1</product></type>
      <type name="X1 new" extends="X1"><fw>2.</fw><oid>1.2</oid></type>`);
    expect(nameFor(catalog, ' ACME', 'Switch X1', '2.4')).toBe('X1 new');
    expect(nameFor(catalog, 'Acme', 'Switch X1', '1.0')).toBe('X1');
    expect(nameFor(catalog, 'Acme', 'X10 of the X family')).toBe('Any');
    expect(nameFor(catalog, 'Other', 'X1')).toBe('Generic OpenFlow 1.0');
    expect(nameFor(catalog, 'Acme', 'X1', '', '1.2')).toBe('X1 new');
    expect(nameFor(catalog, 'Acme', 'X1', '', '1.9')).toBe('X1');
    expect(identify(catalog, undefined, '1.9').view.name).toBe('Host');
  });

  test.each([
    ['3800-24G-PoE+-2SFP+ Switch', 'J9573A'],
    ['3800-24G-2SFP+ Switch', 'J9575A'],
    ['3800 Stack', 'HP 3800'],
    ['Switch 5412zl', 'J8698A'],
    ['J9642A Switch 5406zl', 'J9642A'],
    ['Switch 5406Rzl2', 'Default Switch'],
  ])('the HP "%s" is %s', async (hardware, name) => {
    const file = readFileSync(new URL('../../../drivers/driver-hp/assets/types.xml', import.meta.url));
    const hp = {
      ...(await driverOf(file)),
      classes: { V2Flows: anyClasses.Flows, ChassisFlows: anyClasses.Flows },
    };
    const catalog = new Catalog([await driverOf(wrap('<abstractType name="OpenFlow Switch"/>'))], hp);
    expect(nameFor(catalog, 'HP', hardware)).toBe(name);
  });
});
