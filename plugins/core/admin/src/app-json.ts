import type { AppInfo, Health, RevisionInfo, Static } from '@caravan/sdk';
import type { App, AppHealth, Revision } from './schemas.ts';

function revisionJson(info: RevisionInfo): Static<typeof Revision> {
  const { name, version, vendor, description, revision, requires, bundles, signer } = info;
  return { name, version, vendor, desc: description, revision, requires, bundles: [...bundles], signer };
}

export function appJson(app: AppInfo): Static<typeof App> {
  return {
    uid: app.id,
    ...revisionJson(app),
    state: app.state,
    deployed: new Date(app.deployed).toISOString(),
    // The original's app store fields, which its clients expect.
    action: 'NONE',
    catalog_id: '',
    download_url: '',
    product_id: '',
    sku: '',
    shipped: app.shipped,
    essential: app.essential,
    running: app.running,
    staged: app.staged && revisionJson(app.staged),
    previous: app.previous && revisionJson(app.previous),
    failure: app.failure,
  };
}

export function healthJson(app: AppInfo, { status, reason }: Health): Static<typeof AppHealth> {
  const { uid, name, deployed, state } = appJson(app);
  return { uid, name, deployed, state, status, reason };
}
