import { type TSchema, Type } from '@caravan/sdk';
import { badShape } from './refusals.ts';
import { described } from './schemas.ts';
import { entriesOf, Fields, listOf, type Read } from './structure.ts';

const MAX_BATCH = 10_000;

/** One kind of thing that a body carries: `{"flow": {...}}`, `{"flows": [...]}`, or either without its key. */
export class Envelope {
  readonly schema: TSchema;

  constructor(
    private readonly singular: string,
    private readonly fields: Readonly<Record<string, string>>,
    example: object,
    private readonly plural = `${singular}s`,
  ) {
    const item = Type.Object(described(fields));
    const wrapped = Type.Object({
      [singular]: Type.Optional(item),
      [this.plural]: Type.Optional(Type.Array(item)),
    });
    const other = Type.Unknown({ description: 'Other spellings are checked field by field.' });
    this.schema = Type.Union([wrapped, other], { examples: [{ [singular]: example }] });
  }

  open<T>(body: unknown, read: Read<T>): T[] {
    const [json, path] = this.#contentOf(body);
    if (Array.isArray(json) && json.length > MAX_BATCH)
      throw badShape(path, `a request holds at most ${MAX_BATCH} ${this.plural}. Send several requests.`);
    return listOf(read)(json, path);
  }

  openOne<T>(body: unknown, read: Read<T>): T {
    const [item, another] = this.open(body, read);
    if (!item || another) throw badShape('', `give exactly one ${this.singular}.`);
    return item;
  }

  #contentOf(body: unknown): [json: unknown, path: string] {
    if (Array.isArray(body)) return [body, this.plural];
    const keys = [...entriesOf(body, '').keys()];
    const wrappers = [this.singular, this.plural];
    const isBare =
      !keys.some((key) => wrappers.includes(key)) && keys.some((key) => Object.hasOwn(this.fields, key));
    if (isBare) return [body, this.singular];
    const fields = new Fields(body, '', [...wrappers, 'version']);
    const [key, second] = wrappers.filter((each) => fields.has(each));
    if (!key || second) throw badShape('', `give either "${this.singular}" or "${this.plural}".`);
    return fields.required(key, (json, path) => [json, path]);
  }
}
