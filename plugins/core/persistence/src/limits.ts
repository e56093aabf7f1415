/** The same on every back end, so that a store can always be moved. */
export const LIMITS = {
  keyBytes: 512,
  indexedBytes: 1024,
  rowBytes: 1024 * 1024,
  batchWrites: 1000,
  batchBytes: 4 * 1024 * 1024,
  defaultPageRows: 100,
  pageRows: 1000,
  pageCharacters: 2 * 1024 * 1024,
  /** Combinations of the values of a query's `in` conditions. */
  queryRanges: 100,
  indexes: 8,
  equalFields: 4,
  entitiesPerApp: 64,
  /** Of rows that are overwritten while an export has yet to read them. */
  snapshotCharacters: 64 * 1024 * 1024,
} as const;

/** Measures only text that is long enough to be in doubt. */
export function exceeds(text: string, bytes: number): boolean {
  return text.length * 3 > bytes && Buffer.byteLength(text) > bytes;
}
