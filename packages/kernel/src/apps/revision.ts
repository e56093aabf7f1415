import type { AppLayout } from '../archive/layout.ts';
import type { RevisionInfo } from '../contracts/apps.ts';
import type { InlineApp } from '../options.ts';

/** One upload of an app, as the journal records it. */
export interface StoredRevision extends AppLayout {
  readonly revision: string;
  /** The signer's fingerprint. */
  readonly signer?: string;
  readonly digest?: string;
}

export interface Revision extends StoredRevision {
  readonly folder: string;
  readonly shipped: boolean;
  /** The components of an inline app, which has no files. */
  readonly inline?: InlineApp['components'];
}

export function describeRevision({
  revision,
  manifest,
  bundles,
  signer,
  digest,
  folder,
}: Revision): RevisionInfo {
  const { name, version, vendor, description, requires } = manifest;
  const names = bundles.map((bundle) => bundle.name);
  return {
    revision,
    name,
    version,
    vendor,
    description,
    requires,
    bundles: names,
    folder,
    ...(signer && { signer }),
    ...(digest && { digest }),
  };
}
