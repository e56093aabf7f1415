import type { Message, MessageDraft, OfVersion } from '@caravan/sdk';
import { OF_VERSIONS, WIRE_VERSIONS } from '@caravan/sdk/openflow';

export const NEWEST_VERSION = OF_VERSIONS.at(-1) as OfVersion;

export const HELLO: MessageDraft = {
  type: 'hello',
  elements: [{ type: 'versionbitmap', versions: Object.values(WIRE_VERSIONS) }],
};

export const INCOMPATIBLE: MessageDraft = {
  type: 'error',
  error_type: 'hello_failed',
  code: 'incompatible',
  data: Buffer.from(`This controller speaks OpenFlow ${OF_VERSIONS.join(' and ')}`),
};

/** The newest version in both bitmaps. Without a bitmap, the spec allows only the older of the two headers'. */
export function negotiate(hello: Message<'hello'>): OfVersion | undefined {
  const header = hello.wire_version ?? WIRE_VERSIONS[hello.version];
  const bitmap = hello.elements.find((element) => element.type === 'versionbitmap');
  const offered = bitmap?.versions ?? [Math.min(header, WIRE_VERSIONS[NEWEST_VERSION])];
  return OF_VERSIONS.findLast((version) => offered.includes(WIRE_VERSIONS[version]));
}
