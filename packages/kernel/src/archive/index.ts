export { digestOf } from './digest.ts';
export { type AppFiles, DEFAULT_LIMITS, isClutter } from './files.ts';
export { fingerprintOf, generateSigningKey } from './keys.ts';
export { type AppLayout, type Bundle, describeApp } from './layout.ts';
export {
  type BundleManifest,
  type Manifest,
  parseBundleManifest,
  parseManifest,
  unknownKeyWarnings,
} from './manifest.ts';
export { type SignedBy, signFiles, verifyFiles } from './signature.ts';
export { decodeText, parseJson } from './text.ts';
export { PLATFORM_VERSION, toSemver } from './version.ts';
export { readZip, writeZip } from './zip.ts';
