import type { Readable } from 'node:stream';
import { type Disposable, token } from '@caravan/kernel/model';
import type { Static, TObject, TOptional, TSchema } from '@sinclair/typebox';
import type { AuditRecord } from './audit.ts';
import type { Principal } from './auth.ts';

export type Method = 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';

/** `open` needs no token, `user` any valid one, `admin` an administrator's. */
export type Access = 'open' | 'user' | 'admin';

/**
 * A schema reads JSON, whatever the request's Content-Type says; with `Type.Optional` around it, the body may
 * be empty. The words give the body unparsed.
 */
export type BodyKind = TSchema | 'text' | 'bytes' | 'stream' | undefined;

type BodyOf<B> = B extends TSchema
  ? Static<B> | (B extends TOptional<TSchema> ? undefined : never)
  : B extends 'text'
    ? string
    : B extends 'bytes'
      ? Buffer
      : B extends 'stream'
        ? Readable
        : undefined;

type ParamsOf<Path extends string> = Path extends `${string}:${infer Rest}`
  ? Rest extends `${infer Name}/${infer Tail}`
    ? Name | ParamsOf<Tail>
    : Rest
  : Path extends `${string}*`
    ? '*'
    : never;

export interface RouteRequest<Path extends string = string, Query = unknown, Body = unknown> {
  /** Percent-decoded. */
  readonly params: Readonly<Record<ParamsOf<Path>, string>>;
  /** Checked and converted. Double quotes around a value are dropped. */
  readonly query: Query;
  readonly body: Body;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  /** Undefined only on an open route. */
  readonly user: Principal | undefined;
  /** The client's address. */
  readonly origin: string;
  /** Aborted when the client goes away or the route is removed. */
  readonly signal: AbortSignal;
  /** Checks the token again, for a reply that lasts. Undefined once it has expired or been revoked. */
  currentUser(): Promise<Principal | undefined>;
}

export interface RouteReply {
  status(code: number): this;
  header(name: string, value: string): this;
}

export interface Route<
  Path extends string = string,
  Query extends TObject = TObject,
  Body extends BodyKind = BodyKind,
> {
  readonly method: Method;
  /** The whole path, such as `/sdn/hm/v1.0/switches/:id`. It may end in `*`. A trailing slash also matches. */
  readonly path: Path;
  readonly summary: string;
  /** Default: `user` for GET and HEAD, `admin` for the rest. */
  readonly access?: Access;
  /** Leaves the route out of the API document. */
  readonly hidden?: boolean;
  readonly query?: Query;
  readonly body?: Body;
  /** Reads JSON without loss: an integer beyond 2^53 arrives as a decimal string, and a repeated key is refused. */
  readonly exactJson?: boolean;
  /** In bytes. Default 1 MiB. */
  readonly bodyLimit?: number;
  /** The status of success. Default 200, or 204 when the handler returns nothing. */
  readonly status?: number;
  /** For the API document: further statuses that the handler may set, with their meanings. */
  readonly otherStatuses?: Readonly<Record<number, string>>;
  /** The schema of a JSON reply, or the media type of any other. */
  readonly reply?: TSchema | string;
  /**
   * Every call but a GET or HEAD goes into the audit log, with its body less secrets. A function is called
   * after a success, GET included, and what it returns replaces those parts of the entry. `false` is for a
   * route that changes nothing: only refused access is recorded.
   */
  readonly audit?:
    | false
    | ((request: RouteRequest<Path, Static<Query>, BodyOf<Body>>) => Partial<Omit<AuditRecord, 'origin'>>);
  /**
   * Returns an object (sent as JSON), a string (text), a Buffer or a stream. A thrown `CaravanError`
   * becomes the status of its kind; any other error is a 500. For clients of the original, the code
   * `version-mismatch` is a `VersionMismatchException` and the kind `failed` an `IllegalStateException`.
   */
  handle(request: RouteRequest<Path, Static<Query>, BodyOf<Body>>, reply: RouteReply): unknown;
}

export interface Web {
  /** Where the server listens, such as `https://127.0.0.1:8443`. */
  readonly url: string;
  /** The SHA-256 fingerprint of the certificate now in use, as colon-joined hex. */
  readonly fingerprint: string;
  /** Serves the route until the component stops. Throws `conflict`, naming the owner, if it is taken. */
  route<Path extends string, Query extends TObject = TObject, Body extends BodyKind = undefined>(
    route: Route<Path, Query, Body>,
  ): Disposable;
}

export const Web = token<Web>('caravan.web');
