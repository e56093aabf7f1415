import { type Place, xmlError } from '../errors.ts';
import { decodeXml } from './decode.ts';

export interface Element extends Place {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: Element[];
  text: string;
}

/** The root element of a file. */
export async function readElements(bytes: Buffer, file: string): Promise<Element> {
  const whole = decodeXml(bytes, file);
  const text = whole.trimStart();
  const blankLines = whole.slice(0, whole.length - text.length).split(/\r\n?|\n/).length - 1;
  const { SaxesParser } = await import('saxes');
  const parser = new SaxesParser();
  const here = (): Place => ({ file, line: parser.line + blankLines });
  const document: Element = { ...here(), name: '', attributes: {}, children: [], text: '' };
  const open = [document];
  const current = (): Element => open.at(-1) as Element;
  const addText = (part: string): void => {
    current().text += part;
  };
  let start = here();

  parser.on('error', ({ message }) => {
    throw xmlError(here(), `This is not well-formed XML: ${message.replace(/^\d+:\d+: /, '')}`);
  });
  parser.on('doctype', (doctype) => {
    const at = doctype.indexOf('<!ENTITY');
    if (at < 0) return;
    const line = here().line - (doctype.slice(at).split('\n').length - 1);
    throw xmlError({ file, line }, 'Entity declarations are not allowed. Write the text in place.');
  });
  parser.on('opentagstart', () => {
    // The parser has read one character past the name, which may have ended the line.
    start = { file, line: here().line - (parser.column === 0 ? 1 : 0) };
  });
  parser.on('opentag', ({ name, attributes }) => {
    const element: Element = { ...start, name, attributes, children: [], text: '' };
    current().children.push(element);
    open.push(element);
  });
  parser.on('closetag', () => open.pop());
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.write(text).close();
  return document.children[0] as Element;
}
