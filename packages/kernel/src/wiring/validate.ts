import valid from 'semver/functions/valid.js';
import validRange from 'semver/ranges/valid.js';
import { readSetting } from '../config/read-setting.ts';
import type { ComponentDescriptor } from '../model/descriptor.ts';
import { CaravanError, messageOf } from '../model/errors.ts';
import type { Token } from '../model/token.ts';

/** Checks what types cannot, and what an app written in plain JavaScript may get wrong. */
export function validateDescriptor({
  name,
  delayed,
  provides,
  references,
  config,
}: ComponentDescriptor): void {
  const wrong = (problem: string): CaravanError =>
    new CaravanError('invalid', 'bad-component', `The component ${JSON.stringify(name)} ${problem}`);
  // No dots: `<app id>.<name>` must have one reading.
  if (typeof name !== 'string' || !/^[\w-]{1,100}$/.test(name)) {
    throw wrong('needs a name of 1 to 100 letters, digits, "_" and "-".');
  }
  if (delayed && provides.length === 0)
    throw wrong('is delayed but provides nothing, so it would never run.');
  for (const { token, ranking = 0 } of provides) {
    if (!isToken(token))
      throw wrong('provides something that is not a token. Make one with token(id, "1.0.0").');
    if (!Number.isFinite(ranking)) throw wrong(`gives ${token.id} a ranking that is not a number.`);
  }
  for (const [key, spec] of Object.entries(references)) {
    if (!isToken(spec?.token))
      throw wrong(`needs "${key}", which is not a token. Check where it is imported from.`);
    if (!/^[01]\.\.[1n]$/.test(spec.cardinality) || !/^(static|dynamic)$/.test(spec.policy)) {
      throw wrong(
        `gives "${key}" an unknown cardinality or policy. Use 0..1, 1..1, 0..n or 1..n, static or dynamic.`,
      );
    }
    if (spec.version !== undefined && validRange(spec.version) === null) {
      throw wrong(`gives "${key}" the version "${spec.version}". Use a semver range such as "^1.0.0".`);
    }
  }
  for (const [key, setting] of Object.entries(config)) {
    try {
      readSetting(key, setting, setting.default);
    } catch (error) {
      throw wrong(`has a wrong default. ${messageOf(error)}`);
    }
  }
}

function isToken(token: Token | undefined): boolean {
  return typeof token?.id === 'string' && (token.version === '1.0.0' || valid(token.version) !== null);
}
