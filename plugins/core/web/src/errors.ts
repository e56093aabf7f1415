import { CaravanError, type ErrorKind, messageOf, type Static, Type } from '@caravan/sdk';

export const ErrorBody = Type.Object({
  error: Type.String({
    description: 'A Java class name, by which clients of the original tell errors apart',
  }),
  message: Type.String(),
  code: Type.String({ description: 'A stable name for the cause' }),
  details: Type.Optional(Type.Object({}, { additionalProperties: true })),
});

export interface ErrorReply {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly json: string;
}

const BY_KIND: Readonly<Record<ErrorKind, readonly [status: number, className: string]>> = {
  invalid: [400, 'java.lang.IllegalArgumentException'],
  unauthenticated: [401, 'javax.security.auth.login.LoginException'],
  forbidden: [403, 'java.lang.SecurityException'],
  'not-found': [404, 'com.hp.api.NotFoundException'],
  conflict: [409, 'java.lang.IllegalStateException'],
  precondition: [412, 'java.lang.IllegalStateException'],
  'too-large': [413, 'java.lang.IllegalArgumentException'],
  throttled: [429, 'java.util.concurrent.RejectedExecutionException'],
  failed: [500, 'java.lang.IllegalStateException'],
  unavailable: [503, 'javax.ws.rs.ServiceUnavailableException'],
};

const BY_CODE = new Map<string, readonly [status: number, className: string]>([
  ['version-mismatch', [400, 'com.hp.of.lib.VersionMismatchException']],
  ['method-not-allowed', [405, 'java.lang.UnsupportedOperationException']],
  ['internal-error', [500, 'java.lang.RuntimeException']],
]);

/** The text of an unexpected error may hold anything, so only a caller who has logged in sees it. */
export function unexpected(thrown: unknown, ownerId: string, trusted: boolean): CaravanError {
  const cause = trusted ? `: ${messageOf(thrown)}` : '.';
  return new CaravanError('failed', 'internal-error', `${ownerId} could not answer (see the log)${cause}`);
}

export function errorReply({ kind, code, message, details }: CaravanError): ErrorReply {
  const [status, error] = BY_CODE.get(code) ?? BY_KIND[kind] ?? BY_KIND.failed;
  const headers: Record<string, string> = {};
  if (status === 405 && Array.isArray(details?.allow)) headers.allow = details.allow.join(', ');
  if (typeof details?.retryAfter === 'number') headers['retry-after'] = String(details.retryAfter);
  const body: Static<typeof ErrorBody> = { error, message, code };
  try {
    return { status, headers, json: JSON.stringify({ ...body, details }) };
  } catch {
    // Details that JSON cannot hold must not cost the caller the message.
    return { status, headers, json: JSON.stringify(body) };
  }
}
