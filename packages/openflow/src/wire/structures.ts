import {
  asFields,
  asList,
  type Codec,
  expected,
  type Fields,
  type Layout,
  located,
  refuseUnknown,
  writeAt,
} from './codec.ts';
import { byEra, type History, needs13 } from './history.ts';

/**
 * Fields in wire order. A name that starts with `_` is no property: it is padding, a length that
 * `sized` fills in, or a layout whose properties join these.
 */
export function struct(table: Readonly<Record<string, Codec | Layout>>): Layout {
  const steps = Object.entries(table).map(([key, step]) => ({
    key,
    isProperty: !key.startsWith('_'),
    codec: 'read' in step ? step : undefined,
    layout: 'read' in step ? undefined : step,
  }));
  return {
    names: steps.flatMap(({ key, isProperty, layout }) => layout?.names ?? (isProperty ? [key] : [])),
    readInto(reader, target) {
      for (const { key, isProperty, codec, layout } of steps) {
        layout?.readInto(reader, target);
        const value = codec?.read(reader);
        if (isProperty && value !== undefined) target[key] = value;
      }
    },
    writeFrom(writer, source) {
      for (const { key, isProperty, codec, layout } of steps) {
        if (codec) writeAt(key, codec, writer, isProperty ? source[key] : undefined);
        else layout?.writeFrom(writer, source);
      }
    },
  };
}

export const EMPTY = struct({});

/** An object of its own, frozen when read. */
export function object(table: Readonly<Record<string, Codec | Layout>>): Codec {
  const layout = struct(table);
  return {
    read(reader) {
      const target: Fields = {};
      layout.readInto(reader, target);
      return Object.freeze(target);
    },
    write(writer, value) {
      const source = asFields(value);
      if (writer.strict) refuseUnknown(source, layout.names);
      layout.writeFrom(writer, source);
    },
  };
}

/** Items up to the end of the enclosing structure. Every item takes at least one byte. */
export function list(item: Codec): Codec {
  return {
    read(reader) {
      const items: unknown[] = [];
      while (reader.left > 0) items.push(item.read(reader));
      return Object.freeze(items);
    },
    write(writer, value) {
      const items = asList(value);
      let index = 0;
      try {
        for (; index < items.length; index++) item.write(writer, items[index]);
      } catch (error) {
        throw located(error, index);
      }
    },
  };
}

/** A structure that holds its own length as 16 bits, `lengthAt` bytes from its start. */
export function sized(what: string, lengthAt: number, body: Codec): Codec {
  return {
    read: (reader) => reader.within(what, reader.peek(lengthAt), lengthAt + 2, () => body.read(reader)),
    write(writer, value) {
      const start = writer.at;
      body.write(writer, value);
      writer.view.setUint16(start + lengthAt, writer.at - start);
    },
  };
}

/** A value whose form depends on the version. A version without it reads and writes nothing. */
export function versioned(history: History<Codec>): Codec {
  const codecs = byEra(history);
  return {
    read: (reader) => codecs[reader.era]?.read(reader),
    write: (writer, value) => codecs[writer.era]?.write(writer, value),
  };
}

export function versionedLayout(history: History<Layout>): Layout {
  const layouts = byEra(history);
  return {
    names: layouts.flatMap((layout) => layout?.names ?? []),
    readInto: (reader, target) => layouts[reader.era]?.readInto(reader, target),
    writeFrom: (writer, source) => layouts[writer.era]?.writeFrom(writer, source),
  };
}

export const only10 = (codec: Codec): Codec => versioned({ '1.0': codec, '1.3': null });
export const since13 = (codec: Codec): Codec => versioned({ '1.3': codec });

/** In a 1.0 layout, a field that came later. Only values that ask for nothing may be left off the wire. */
export function lacking(feature: string, ...harmless: unknown[]): Codec {
  return {
    read: () => undefined,
    write(_, value) {
      if (value !== undefined && !harmless.includes(value)) throw needs13(feature);
    },
  };
}

export function withDefault(codec: Codec, fallback: unknown): Codec {
  return { read: codec.read, write: (writer, value = fallback) => codec.write(writer, value) };
}

export function required(codec: Codec): Codec {
  return {
    read: codec.read,
    write(writer, value) {
      if (value === undefined) throw expected('a value', value);
      codec.write(writer, value);
    },
  };
}
