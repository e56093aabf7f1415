import type { VNode } from 'preact';
import { useResource } from '../../core/resource.ts';
import { Badge, Facts } from '../../widgets/index.ts';
import { type App, listApps, listSigners, type Revision, standingOf } from './model.ts';

function Presence({ app }: { app: App | undefined }): VNode {
  if (!app) return <Badge tone="warning">Not installed</Badge>;
  const [text, tone] = standingOf(app);
  return <Badge tone={tone}>{`${app.version}, ${text.toLowerCase()}`}</Badge>;
}

/** What an upload is, who signed it and what it needs. */
export function RevisionFacts({
  id,
  revision,
  shipped,
}: {
  id: string;
  revision: Revision;
  shipped?: boolean;
}): VNode {
  const { name, version, vendor, desc, requires: { platform, apps = {} } = {}, bundles, signer } = revision;
  const { data } = useResource((rest) => Promise.all([listApps(rest), listSigners(rest)]), [], {
    topics: ['apps'],
  });
  const trusted = data?.[1].find(({ fingerprint }) => fingerprint === signer);

  const signature = signer ? (
    <>
      {data && (
        <p class="row">
          <Badge tone={trusted ? 'good' : 'warning'}>{trusted ? 'Trusted' : 'Not trusted'}</Badge>
          {trusted?.name}
        </p>
      )}
      <code>{signer}</code>
    </>
  ) : (
    <Badge tone={shipped ? 'neutral' : 'warning'}>{shipped ? 'Shipped with Caravan' : 'Unsigned'}</Badge>
  );
  const needs = (
    <div class="needs">
      {platform && <p>Platform {platform}</p>}
      {Object.entries(apps).map(([needed, range]) => (
        <p key={needed} class="row">
          {needed} {range} {data && <Presence app={data[0].find(({ uid }) => uid === needed)} />}
        </p>
      ))}
      {Object.keys(apps).length === 0 && <p>No other app</p>}
    </div>
  );
  return (
    <Facts
      facts={{
        Name: name,
        Id: <code>{id}</code>,
        Version: version,
        Vendor: vendor,
        Description: desc,
        Signer: signature,
        Needs: needs,
        Bundles: bundles.join(', '),
      }}
    />
  );
}
