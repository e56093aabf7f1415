import { readFileSync } from 'node:fs';
import { children } from '../build/target.ts';

/** Version ranges by package name. */
export type Ranges = Readonly<Record<string, string>>;

export interface Package {
  readonly name: string;
  readonly version: string;
  readonly license?: string;
  readonly dependencies?: Ranges;
  readonly devDependencies?: Ranges;
}

/** Shipped as source, since an app is type-checked against them and bundles parts of them. */
export const SOURCE_PACKAGES: readonly string[] = ['sdk', ...children('packages')];

export function readPackage(folder: string): Package {
  return JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) as Package;
}

export const isLibrary = (name: string): boolean => !name.startsWith('@caravan/');
