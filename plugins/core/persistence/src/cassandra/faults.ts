import { CaravanError, type CassandraSettings, messageOf } from '@caravan/sdk';
import { errors, types } from 'cassandra-driver';

const { readFailure, writeTimeout, unauthorized, badCredentials } = types.responseErrorCodes;

export function unavailable(code: string, message: string, cause?: unknown): CaravanError {
  return new CaravanError('unavailable', code, message, { cause });
}

/** Whether only this one query is at fault, as when it meets too many tombstones. */
export function isQueryFailure(error: unknown): boolean {
  return error instanceof errors.ResponseError && error.code === readFailure;
}

export function isContention(error: unknown): boolean {
  return error instanceof errors.ResponseError && error.code === writeTimeout;
}

/** Explains an error from the driver. */
export function faultOf({ hosts, keyspace }: CassandraSettings, cause: unknown): CaravanError {
  if (cause instanceof CaravanError) return cause;
  const [first = cause] =
    cause instanceof errors.NoHostAvailableError ? Object.values(cause.innerErrors ?? {}) : [];
  const reason = messageOf(first ?? cause).replace(/\.$/, '');
  const place = `Cassandra at ${hosts.join(', ')}`;
  const code = first instanceof errors.ResponseError ? first.code : undefined;
  if (first instanceof errors.AuthenticationError || code === badCredentials || code === unauthorized)
    return unavailable(
      'store-refused',
      `${place} refuses us: ${reason}. Check --cassandra-user, CARAVAN_CASSANDRA_PASSWORD and that role's rights on "${keyspace}".`,
      cause,
    );
  if (code !== undefined)
    return unavailable(
      'store-failed',
      `${place} cannot serve "${keyspace}": ${reason}. Check its nodes and their logs.`,
      cause,
    );
  return unavailable(
    'store-unreachable',
    `Cannot reach ${place}: ${reason}. Check that it is running, and the address and TLS settings.`,
    cause,
  );
}
