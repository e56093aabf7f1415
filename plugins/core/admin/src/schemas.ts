import { Type } from '@caravan/sdk';

const Text = Type.String();
const Time = Type.String({ format: 'date-time' });

const Failure = Type.Object({
  code: Text,
  message: Text,
  component: Type.Optional(Text),
  stack: Type.Optional(Text),
  time: Time,
});

export const Revision = Type.Object({
  name: Text,
  version: Text,
  vendor: Text,
  desc: Text,
  revision: Text,
  requires: Type.Object({ platform: Type.Optional(Text), apps: Type.Optional(Type.Record(Text, Text)) }),
  bundles: Type.Array(Text),
  signer: Type.Optional(
    Type.String({ description: 'The fingerprint; absent for shipped and unsigned apps' }),
  ),
});

export const App = Type.Object({
  uid: Text,
  ...Revision.properties,
  state: Text,
  deployed: Time,
  action: Text,
  catalog_id: Text,
  download_url: Text,
  product_id: Text,
  sku: Text,
  shipped: Type.Boolean(),
  essential: Type.Boolean(),
  running: Type.Boolean({ description: 'False for an active app that waits for another app or a module' }),
  staged: Type.Optional(Revision),
  previous: Type.Optional(Revision),
  failure: Type.Optional(Failure),
});

export const AppHealth = Type.Object({
  uid: Text,
  name: Text,
  deployed: Time,
  state: Text,
  status: Type.String({ enum: ['OK', 'WARN', 'CRITICAL'] }),
  reason: Type.Optional(Text),
});

export const Cause = Type.Recursive(
  (Self) =>
    Type.Object({
      code: Text,
      subject: Text,
      message: Text,
      failure: Type.Optional(Failure),
      because: Type.Array(Self),
    }),
  { $id: 'Cause' },
);

export const Component = Type.Object({
  id: Text,
  app: Text,
  bundle: Text,
  state: Text,
  provides: Type.Array(
    Type.Object({
      service: Text,
      version: Text,
      ranking: Type.Number(),
      properties: Type.Record(Text, Type.Unknown()),
      available: Type.Boolean(),
    }),
  ),
  references: Type.Array(
    Type.Object({
      name: Text,
      service: Text,
      cardinality: Text,
      policy: Text,
      greedy: Type.Boolean(),
      version: Text,
      target: Type.Optional(Text),
      boundTo: Type.Array(Text),
    }),
  ),
});

export const Signer = Type.Object({
  fingerprint: Text,
  name: Text,
  publicKey: Text,
  fixed: Type.Boolean({ description: 'Given at start-up, so it cannot be removed while running' }),
});
