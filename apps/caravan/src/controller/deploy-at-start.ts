import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Kernel } from '@caravan/kernel';
import { type AppFiles, describeApp, type Manifest, readZip, toSemver } from '@caravan/kernel/archive';
import { CaravanError, type Host, messageOf } from '@caravan/sdk';
import isNewer from 'semver/functions/gt.js';
import { hasCode } from '../failure.ts';
import { inFile, readInput } from '../input.ts';
import { shellWord } from '../output.ts';

export interface AppZip {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly files: AppFiles;
  readonly manifest: Manifest;
}

export async function readAppZip(path: string): Promise<AppZip> {
  const bytes = readInput(path, 'app zip');
  try {
    const files = await readZip(bytes);
    return { path, bytes, files, manifest: describeApp(files).manifest };
  } catch (error) {
    throw inFile(path, error);
  }
}

/**
 * Carries out one `--deploy`. A zip that is refused ends the start, since the command line is wrong. An app
 * that fails does not, since no app may keep the controller down.
 */
export async function deployAtStart(apps: Kernel['apps'], zip: AppZip, host: Host): Promise<void> {
  const { id, version } = zip.manifest;
  const present = apps.find(id);
  if (present && present.state !== 'STAGED') {
    if (holds(present.folder, zip.files)) return;
    if (isNewer(toSemver(present.version) ?? '0.0.0', toSemver(version) ?? '0.0.0'))
      return host.announce(`Kept ${id} ${present.version}, which is newer than ${zip.path}`);
  }

  const staged = await apps.stage(zip.bytes).catch((error: unknown) => {
    throw hasCode(error, 'untrusted-signer')
      ? untrusted(zip, error as CaravanError)
      : inFile(zip.path, error);
  });
  try {
    await apps.act(id, staged.state === 'STAGED' ? 'install' : 'upgrade');
    host.announce(`Deployed ${id} ${version}`);
  } catch (error) {
    host.announce(`Could not deploy ${zip.path}: ${messageOf(error)}`);
  }
}

function holds(folder: string, files: AppFiles): boolean {
  if (!existsSync(folder)) return false;
  const present = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((each) =>
    each.isFile(),
  );
  if (present.length !== files.size) return false;
  return [...files].every(([path, bytes]) => {
    const file = join(folder, path);
    return existsSync(file) && readFileSync(file).equals(bytes);
  });
}

function untrusted({ path }: AppZip, { kind, code, details }: CaravanError): CaravanError {
  const message = `${path} is signed by ${details?.fingerprint}, who is not trusted. To trust that signer, add: --trust ${shellWord(path)}`;
  return new CaravanError(kind, code, message);
}
