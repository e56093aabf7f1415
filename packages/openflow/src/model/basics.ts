export type OfVersion = '1.0' | '1.3';

/** The byte that stands for each version on the wire. */
export const WIRE_VERSIONS: Readonly<Record<OfVersion, number>> = Object.freeze({ '1.0': 1, '1.3': 4 });
/** Oldest first. */
export const OF_VERSIONS = Object.freeze(Object.keys(WIRE_VERSIONS) as OfVersion[]);

export function versionOfWire(byte: number): OfVersion | undefined {
  return OF_VERSIONS.find((version) => WIRE_VERSIONS[version] === byte);
}

export const HEADER_LENGTH = 8;
export const MAX_MESSAGE_LENGTH = 0xffff;

/** Reserved ports. The numbers are those of 1.3 in both versions; the codec converts for 1.0. */
export const Port = Object.freeze({
  MAX: 0xffffff00,
  IN_PORT: 0xfffffff8,
  TABLE: 0xfffffff9,
  NORMAL: 0xfffffffa,
  FLOOD: 0xfffffffb,
  ALL: 0xfffffffc,
  CONTROLLER: 0xfffffffd,
  LOCAL: 0xfffffffe,
  ANY: 0xffffffff,
});

export const NO_BUFFER = 0xffffffff;
/** As `max_len` or `miss_send_len`: send the whole packet and buffer nothing. */
export const WHOLE_PACKET = 0xffff;
export const DEFAULT_PRIORITY = 0x8000;
export const ALL_TABLES = 0xff;
export const ALL_GROUPS = 0xfffffffc;
export const ANY_GROUP = 0xffffffff;
export const ALL_METERS = 0xffffffff;
export const ALL_QUEUES = 0xffffffff;

/** The spec's name in lower case without its prefix, or the number if the spec has no name for it. */
export type Named<Name extends string> = Name | number;
/** The names of the bits that are set. A bit without a name appears as its value. */
export type Flags<Name extends string> = readonly Named<Name>[];

/** A vendor's extension, or a type that the spec does not define: its bytes are kept as they came. */
export type Extension =
  | { readonly type: 'experimenter'; readonly experimenter: number; readonly data?: Uint8Array }
  | { readonly type: 'unknown'; readonly code: number; readonly data?: Uint8Array };
