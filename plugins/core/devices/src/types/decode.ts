import { xmlError } from '../errors.ts';

/** The text of an XML file, by its byte-order mark, else its declaration, else as UTF-8. */
export function decodeXml(bytes: Buffer, file: string): string {
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes);
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw xmlError({ file, line: 1 }, `The encoding "${encoding}" is unknown. Save the file as UTF-8.`);
  }
  try {
    // As a stream, since some versions of Node otherwise read windows-1252 as Latin-1.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    const lenient = new TextDecoder(encoding).decode(bytes);
    const line = lenient.slice(0, lenient.indexOf('\ufffd')).split(/\r\n?|\n/).length;
    const fix = 'Save it as UTF-8, or name its encoding: <?xml version="1.0" encoding="ISO-8859-1"?>';
    throw xmlError({ file, line }, `The file is not valid ${encoding.toUpperCase()}. ${fix}`);
  }
}

function markedEncoding([first, second, third]: Buffer): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return first === 0xef && second === 0xbb && third === 0xbf ? 'utf-8' : undefined;
}

function declaredEncoding(bytes: Buffer): string {
  const name = /^\s*<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1];
  // A declaration that can be read byte by byte is not in UTF-16, whatever an editor left in it.
  if (name === undefined || /^utf-?16/i.test(name)) return 'utf-8';
  return name.replace(/^latin[-_]1$/i, 'latin1');
}
