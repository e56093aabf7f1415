/** A value that cannot be part of an address or a frame. The message names the value and what is expected. */
export class PacketError extends Error {
  override readonly name: string = 'PacketError';
  readonly kind = 'invalid';

  constructor(
    readonly code: 'bad-address' | 'bad-layer',
    message: string,
  ) {
    super(message);
  }
}

export function badAddress(text: unknown, what: string, example: string): PacketError {
  const shown =
    typeof text === 'string' ? JSON.stringify(text.slice(0, 60)) : `A value of type ${typeof text}`;
  return new PacketError('bad-address', `${shown} is not ${what}; write it like ${example}`);
}
