import { type AppFiles, type AppLayout, describeApp, readZip } from '@caravan/kernel/archive';
import { inFile, readInput } from './input.ts';

/** Reads an app zip as a controller would at upload, but for the signature. */
export async function openAppZip(path: string): Promise<AppLayout & { readonly files: AppFiles }> {
  const bytes = readInput(path, 'app zip');
  try {
    const files = await readZip(bytes);
    return { files, ...describeApp(files) };
  } catch (error) {
    throw inFile(path, error);
  }
}
