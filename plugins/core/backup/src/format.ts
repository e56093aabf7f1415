import { CaravanError, type Static, Type } from '@caravan/sdk';

export const FORMAT = 1;
export const MANIFEST = 'backup.json';
export const STORE = 'store.jsonl';
export const APPS = 'apps';
export const STAGED = 'staged';

export const LIMITS = {
  zipBytes: 16 * 1024 ** 3,
  files: 100_000,
  pathBytes: 2048,
  manifestBytes: 64 * 1024 ** 2,
} as const;

export const Manifest = Type.Object({
  format: Type.Literal(FORMAT),
  /** The version of Caravan that made it. */
  caravan: Type.String({ pattern: '^\\d+\\.\\d+\\.\\d+', maxLength: 100 }),
  created: Type.String({ maxLength: 100 }),
  files: Type.Array(
    Type.Object({ path: Type.String(), bytes: Type.Integer({ minimum: 0 }), sha256: Type.String() }),
    {
      maxItems: LIMITS.files,
    },
  ),
});
export type Manifest = Static<typeof Manifest>;

/** Whether a backup may hold a file of this name. It also keeps an unpacked file inside its folder. */
export function isAllowedPath(path: string): boolean {
  const [top, ...rest] = path.split('/');
  const plain = rest.every((name) => !/^\.{0,2}$|[\\\p{Cc}]/u.test(name));
  const depth = top === APPS ? 1 : top === STAGED ? 2 : Number.POSITIVE_INFINITY;
  return path === STORE || (plain && rest.length >= depth && Buffer.byteLength(path) <= LIMITS.pathBytes);
}

export function damaged(problem: string, cause?: unknown): CaravanError {
  const message = `This backup is damaged or incomplete: ${problem}. Nothing was changed. Use another copy.`;
  return new CaravanError('invalid', 'backup-damaged', message, { cause });
}

export function newer(what: string): CaravanError {
  return new CaravanError(
    'invalid',
    'backup-newer',
    `This backup ${what}. Nothing was changed. Restore it with a newer Caravan.`,
  );
}
