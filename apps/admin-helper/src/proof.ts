import { recordedDigests } from '@caravan/kernel';
import { describeApp, digestOf, readZip, verifyFiles } from '@caravan/kernel/archive';
import { CaravanError } from '@caravan/kernel/model';

export const refused = (code: string, message: string): CaravanError =>
  new CaravanError('forbidden', code, message);

export interface Policy {
  /** The controller's data folder. */
  readonly data: string;
  /** Fingerprints from the helper's own flags. The controller's list of signers is not root's to believe. */
  readonly trusted: readonly string[];
}

/** The package's bytes, if the zip is the named app as the controller has it, and a trusted signer signed it. */
export async function provenPackage(
  { data, trusted }: Policy,
  app: string,
  path: string,
  zip: Buffer,
): Promise<Uint8Array> {
  const files = await readZip(zip);
  const signer = verifyFiles(files)?.fingerprint;
  if (!signer) throw refused('unsigned', `${app} is unsigned, and only a signed app can install a package.`);
  if (!trusted.includes(signer)) {
    throw refused(
      'untrusted-signer',
      `The admin helper does not trust ${signer}. Start it with --trust KEY.pub.`,
    );
  }
  // Why the journal cannot be read stays here: the controller's user could point it at any file.
  const recorded = await recordedDigests(data, app).catch((): string[] => []);
  if (describeApp(files).manifest.id !== app || !recorded.includes(digestOf(files))) {
    throw refused('not-installed', `This version of ${app} is not installed in ${data}.`);
  }
  const deb = path.endsWith('.deb') ? files.get(path) : undefined;
  if (!deb) throw refused('no-such-package', `${app} has no Debian package at ${JSON.stringify(path)}.`);
  return deb;
}
