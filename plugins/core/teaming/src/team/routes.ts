import { randomUUID } from 'node:crypto';
import { CaravanError, component, entity, type Static, Store, Type, Web } from '@caravan/sdk';
import { AppSync } from '../apps/sync.ts';
import { Peers, TEAM_API } from '../peers/peers.ts';
import {
  ControllerJson,
  canonicalIp,
  changedMeanwhile,
  IpJson,
  identify,
  invalid,
  requireEtcd,
} from './addressing.ts';
import { Backend } from './backend.ts';
import type { Membership } from './membership.ts';
import { entryOf, keyOf, type Member, type Stored, TEAM_SETTINGS } from './view.ts';

const body = Type.Object({
  team: Type.Object({
    ip: Type.Optional(IpJson),
    members: Type.Array(ControllerJson, {
      minItems: 3,
      maxItems: 5,
      description: 'Three or five; four only in passing',
    }),
  }),
});
const reply = Type.Object({
  team: Type.Object({
    ip: Type.Optional(IpJson),
    revision: Type.Integer(),
    members: Type.Array(Type.Object({ ip: IpJson, port: Type.Integer(), uid: Type.String() })),
  }),
});

/** Written by one controller and read by another, it shows that the two share a store. */
const Marks = entity({ name: 'marks', version: 1, key: 'id', fields: Type.Object({ id: Type.String() }) });

export const teamRoutes = component({
  name: 'team-routes',
  needs: { backend: Backend, web: Web, peers: Peers, store: Store, sync: AppSync },
  activate({ backend, web, peers, store, sync }) {
    function current(): Stored<'record'> {
      const record = backend.membership?.view.get('record');
      if (record) return record;
      throw new CaravanError('not-found', 'no-team', 'No such team: this controller is standalone.');
    }

    async function requireSharedStore(newcomers: readonly Member[]): Promise<void> {
      const [marks, id] = [await store.open(Marks), randomUUID()];
      await marks.put({ id });
      try {
        for (const { uid, address } of newcomers) {
          if (String(await peers.fetch(uid, { method: 'GET', path: `${TEAM_API}/marks/${id}` })) === id)
            continue;
          throw invalid(
            'separate-store',
            `The controller at ${address} has a store of its own. Give all the same --cassandra.`,
          );
        }
      } finally {
        await marks.delete(id);
      }
    }

    async function save(
      membership: Membership,
      { team }: Static<typeof body>,
      before?: Stored<'record'>,
    ): Promise<object> {
      const known = [...membership.view.all('live').values(), ...(before?.members ?? [])];
      const members = identify(
        team.members,
        known,
        'uses this etcd. Start it with the same --etcd, and check its --bind.',
      );
      if (!members.some(({ uid }) => uid === membership.uid)) {
        throw invalid(
          'not-a-member',
          'This controller is not among the members. Make the call on one that is.',
        );
      }
      const address = team.ip === undefined ? before?.address : canonicalIp(team.ip);
      await requireSharedStore(
        members.filter(
          ({ uid }) => uid !== membership.uid && !before?.members.some((old) => old.uid === uid),
        ),
      );
      // Before there is a team, so that no other member's apps can come first.
      if (!before) await sync.found();
      const put = [entryOf('record', 'team', { address, members })];
      if (!(await membership.commit({ expect: { [keyOf('record')]: before?.revision ?? 0 }, put })))
        throw changedMeanwhile();
      return describe(current());
    }

    web.route({
      method: 'GET',
      path: TEAM_API,
      summary: 'Get the team',
      reply,
      handle: () => describe(current()),
    });
    web.route({
      method: 'POST',
      path: TEAM_API,
      summary: "Form a team, which takes on this controller's apps",
      body,
      status: 202,
      reply,
      handle(request) {
        const membership = requireEtcd(backend);
        membership.requireQuorum();
        if (!membership.view.get('record')) return save(membership, request.body);
        throw new CaravanError(
          'conflict',
          'team-exists',
          'There is a team already. Change its members with PUT.',
        );
      },
    });
    web.route({
      method: 'PUT',
      path: TEAM_API,
      summary: 'Add, remove or replace members',
      body,
      status: 202,
      reply,
      handle: (request) => save(requireEtcd(backend), request.body, current()),
    });
    web.route({
      method: 'DELETE',
      path: TEAM_API,
      summary: 'Dissolve the team and its regions; each controller keeps its apps',
      status: 202,
      async handle() {
        const expect = { [keyOf('record')]: current().revision };
        if (!(await requireEtcd(backend).commit({ expect, deletePrefixes: TEAM_SETTINGS })))
          throw changedMeanwhile();
      },
    });
    if (!backend.membership) return;
    web.route({
      method: 'GET',
      path: `${TEAM_API}/marks/:id`,
      summary: "Read another controller's mark from this one's store",
      access: 'admin',
      hidden: true,
      reply: 'text/plain',
      handle: async ({ params }) => (await (await store.open(Marks)).get(params.id))?.id ?? 'absent',
    });
  },
});

function describe({ address, revision, members }: Stored<'record'>): Static<typeof reply> {
  return {
    team: {
      ip: address,
      revision,
      members: members.map(({ address: ip, port, uid }) => ({ ip, port, uid })),
    },
  };
}
