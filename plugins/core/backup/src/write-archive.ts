import { Readable } from 'node:stream';
import { CaravanError } from '@caravan/sdk';
import { ZipFile } from 'yazl';
import { type Digest, Meter, save } from './files.ts';
import { FORMAT, isAllowedPath, LIMITS, MANIFEST, type Manifest } from './format.ts';

export interface Source {
  readonly path: string;
  open(): AsyncIterable<Buffer>;
}

const COMPRESSION = { compressionLevel: 3 };

/** Streams the sources into a zip, one at a time, followed by the list of their digests. */
export async function writeArchive(
  target: string,
  sources: readonly Source[],
  caravan: string,
  signal?: AbortSignal,
): Promise<Digest> {
  if (sources.length > LIMITS.files)
    throw new CaravanError(
      'too-large',
      'backup-too-large',
      `A backup can hold ${LIMITS.files} files at most.`,
    );
  const unfit = sources.find(({ path }) => !isAllowedPath(path));
  if (unfit)
    throw new CaravanError(
      'invalid',
      'backup-bad-name',
      `The name ${JSON.stringify(unfit.path)} is too long, or has a backslash or a control character.`,
    );

  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): void => void output.destroy(error);
  let reading: Readable | undefined;
  const add = (path: string, chunks: () => AsyncIterable<Buffer> | Iterable<Buffer>): void =>
    zip.addReadStreamLazy(path, COMPRESSION, (give) => {
      if (output.destroyed) return;
      reading = Readable.from(chunks(), { objectMode: false }).on('error', fail);
      give(null, reading);
    });
  const manifest: Manifest = { format: FORMAT, caravan, created: new Date().toISOString(), files: [] };
  async function* listed({ path, open }: Source): AsyncIterable<Buffer> {
    const meter = new Meter();
    yield* meter.watch(open());
    manifest.files.push({ path, ...meter.digest() });
  }

  const whole = new Meter();
  const saved = save(target, whole.watch(output), signal);
  zip.on('error', fail);
  output.on('error', () => {});
  for (const source of sources) add(source.path, () => listed(source));
  add(MANIFEST, () => [Buffer.from(JSON.stringify(manifest))]);
  zip.end();
  try {
    await saved;
  } finally {
    output.destroy();
    reading?.destroy();
  }
  const digest = whole.digest();
  if (digest.bytes > LIMITS.zipBytes)
    throw new CaravanError(
      'too-large',
      'backup-too-large',
      'The backup is over 16 GiB, so it could not be restored. Trim old data.',
    );
  return digest;
}
