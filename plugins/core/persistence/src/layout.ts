import { CaravanError, type StoredEntity } from '@caravan/sdk';
import type { Change, IndexEntry } from './backend.ts';
import { encodeKey, encodeValue, isScalar, isWellFormed, type Scalar } from './encoding.ts';
import { exceeds, LIMITS } from './limits.ts';

export type Row = Record<string, unknown>;

/** All that is needed to store and index an entity's rows without the app's code. */
export type Layout = Omit<StoredEntity, 'app'>;
export type IndexLayout = Layout['indexes'][number];

export function invalidRow(entity: string, problem: string, cause?: unknown): CaravanError {
  return new CaravanError('invalid', 'store-invalid-row', `Cannot store this "${entity}" row: ${problem}.`, {
    cause,
  });
}

export function tooLarge(message: string): CaravanError {
  return new CaravanError('too-large', 'store-too-large', message);
}

function checkText(layout: Layout, field: string, text: string, bytes: number): void {
  if (exceeds(text, bytes))
    throw tooLarge(
      `"${field}" of "${layout.name}" is a key or indexed, so it may take ${bytes} bytes at most.`,
    );
  if (!isWellFormed(text)) throw invalidRow(layout.name, `"${field}" holds half of a surrogate pair`);
}

function indexedValue(layout: Layout, row: Row, field: string): Scalar | undefined {
  const value = row[field];
  if (typeof value === 'string') checkText(layout, field, value, LIMITS.indexedBytes);
  return isScalar(value) ? value : undefined;
}

function entryOf(layout: Layout, index: IndexLayout, row: Row, key: string): IndexEntry | undefined {
  let partition = '';
  for (const field of index.equal) {
    const value = indexedValue(layout, row, field);
    if (value === undefined) return undefined;
    partition += encodeValue(value);
  }
  const sorted = index.sort === undefined ? '' : encodeValue(indexedValue(layout, row, index.sort));
  return { partition, position: sorted + key };
}

function bodyOf(layout: Layout, row: Row): string {
  let body: string;
  try {
    body = JSON.stringify(row);
  } catch (error) {
    throw invalidRow(layout.name, 'it cannot be written as JSON', error);
  }
  if (exceeds(body, LIMITS.rowBytes))
    throw tooLarge(`A "${layout.name}" row may take ${LIMITS.rowBytes} bytes as JSON at most. Split it.`);
  return body;
}

/** The change that stores a row. */
export function putOf(layout: Layout, row: Row): Change {
  const id = row[layout.key];
  if (typeof id === 'string') checkText(layout, layout.key, id, LIMITS.keyBytes);
  else if (!Number.isSafeInteger(id))
    throw invalidRow(layout.name, `its key "${layout.key}" must be text or a safe integer`);
  const key = encodeKey(id as Scalar);
  const entries = layout.indexes.map((index) => entryOf(layout, index, row, key));
  return { key, body: bodyOf(layout, row), entries };
}

export function sameLayout(a: Layout, b: Layout): boolean {
  const form = ({ version, key, keyType, indexes }: Layout): string =>
    JSON.stringify([version, key, keyType, indexes.map(({ equal, sort }) => [equal, sort])]);
  return form(a) === form(b);
}
