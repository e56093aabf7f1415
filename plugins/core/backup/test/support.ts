import { createHash } from 'node:crypto';
import { buffer } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { open } from 'yauzl';
import { ZipFile } from 'yazl';

export async function unzipped(file: string): Promise<Map<string, Buffer>> {
  const zip = await promisify(open)(file, { lazyEntries: true });
  const files = new Map();
  return new Promise((resolve) => {
    zip.on('end', () => resolve(files));
    zip.on('entry', async (entry) => {
      files.set(entry.fileName, await buffer(await promisify(zip.openReadStream.bind(zip))(entry)));
      zip.readEntry();
    });
    zip.readEntry();
  });
}

/** A backup after `change`. With `relist`, its list of checksums is made to fit. */
export async function rezipped(file: string, change, { relist = false } = {}): Promise<Buffer> {
  const files = await unzipped(file);
  change(files);
  if (relist) {
    const manifest = JSON.parse(`${files.get('backup.json')}`);
    files.delete('backup.json');
    manifest.files = [...files].map(([path, bytes]) => ({
      path,
      bytes: bytes.length,
      sha256: createHash('sha256').update(bytes).digest('hex'),
    }));
    files.set('backup.json', Buffer.from(JSON.stringify(manifest)));
  }
  const zip = new ZipFile();
  for (const [path, bytes] of files) zip.addBuffer(bytes, path);
  zip.end();
  return buffer(zip.outputStream);
}
