import valid from 'semver/functions/valid.js';

/** What `requires.platform` is checked against. */
export const PLATFORM_VERSION = '1.0.0';

/**
 * Reads semver, or the OSGi form `major.minor.micro.qualifier` with trailing parts optional.
 * An OSGi qualifier does not come before its release, so it becomes build metadata.
 */
export function toSemver(version: string): string | undefined {
  const osgi = /^v?(\d{1,15})(?:\.(\d{1,15})(?:\.(\d{1,15})(?:\.([\w-]+))?)?)?$/.exec(version);
  if (!osgi) return valid(version.replace(/^(\d+\.\d+)-/, '$1.0-')) ?? undefined;
  const [, major, minor = 0, micro = 0, qualifier] = osgi;
  const build = qualifier ? `+${qualifier.replaceAll('_', '-')}` : '';
  return `${Number(major)}.${Number(minor)}.${Number(micro)}${build}`;
}
