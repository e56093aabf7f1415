import type { Rest } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { plural, sentence } from '../../core/format.ts';
import { useResource } from '../../core/resource.ts';
import { RestError, rest } from '../../core/rest.ts';
import { Badge, Button, Card, Facts, formDialog, Loaded, Page } from '../../widgets/index.ts';
import { ifConfirmed, itemsOf } from '../network/actions.ts';
import { type Address, addressText, readAddress } from './members.ts';
import { Regions } from './regions.tsx';
import './team.css';

interface System {
  readonly uid: string;
  readonly ip: string;
  readonly version: string;
  readonly role: string;
  readonly status: 'active' | 'suspended' | 'unreachable';
  readonly self: boolean;
}

interface Team {
  readonly ip?: string;
  readonly members: readonly (Address & { readonly uid: string })[];
}

const TONES = { active: 'good', suspended: 'warning', unreachable: 'critical' } as const;

async function load(api: Rest): Promise<{ systems: System[]; team?: Team }> {
  const { systems } = await api.get<{ systems: System[] }>('/systems');
  return { systems, team: systems.length > 1 ? (await api.get<{ team: Team }>('/team')).team : undefined };
}

function Member({ system, team }: { system: System; team?: Team }): VNode {
  const { uid, status, role, version, self } = system;
  return (
    <Card
      title={addressText(team?.members.find((each) => each.uid === uid) ?? system)}
      subtitle={self ? 'This controller' : 'Peer'}
      actions={<Badge tone={TONES[status]}>{sentence(status)}</Badge>}
    >
      <Facts
        facts={{ Role: team ? sentence(role) : 'Standalone', Version: version, Id: <code>{uid}</code> }}
      />
    </Card>
  );
}

function HowToForm(): VNode {
  return (
    <Card
      title="This controller runs alone"
      subtitle="In a team of three or five, another member takes over the switches of one that fails."
    >
      <ol class="team-steps">
        <li>Run etcd and Cassandra where every controller can reach them.</li>
        <li>
          Start each controller with both, on an address that the others can reach:
          <pre>caravan start --bind ADDRESS --etcd URLS --cassandra HOSTS</pre>
        </li>
        <li>Form the team here, as an admin. It takes on this controller's apps.</li>
        <li>Connect every switch to every member.</li>
      </ol>
    </Card>
  );
}

export default function TeamView(): VNode {
  const resource = useResource(load, [], { topics: ['alerts'], every: 3000 });
  const { team, systems = [] } = resource.data ?? {};
  // A member without a quorum shows nothing, but its team can still be changed.
  const exists = team !== undefined || (resource.error instanceof RestError && resource.error.status === 503);

  function edit(): void {
    formDialog<{ members: string; ip?: string }>({
      title: exists ? 'Change the members' : 'Form a team',
      submit: exists ? 'Save' : 'Form the team',
      schema: {
        required: ['members'],
        properties: {
          members: {
            title: 'Members',
            format: 'multiline',
            description:
              'Three to five, one a line, this controller among them. Add :port where several share an address.',
          },
          ip: { title: 'Team address', description: 'Optional.' },
        },
      },
      values: { members: (team?.members ?? systems).map(addressText).join('\n'), ip: team?.ip },
      async onSubmit(values) {
        const members = itemsOf(values.members).map(readAddress);
        if (members.length < 3 || members.length > 5)
          throw new Error(`A team has three to five members, and this lists ${members.length}.`);
        await (exists ? rest.put : rest.post)('/team', { team: { ip: values.ip, members } });
        resource.reload();
      },
    });
  }
  const dissolve = (): Promise<void> =>
    ifConfirmed(
      'Dissolve the team?',
      'Its regions are deleted. Each controller keeps its apps and runs alone.',
      () => rest.delete('/team').then(resource.reload),
    );

  const active = systems.filter(({ status }) => status === 'active').length;
  const actions = exists ? (
    <>
      <Button admin onClick={edit}>
        Change members
      </Button>
      <Button admin kind="danger" onClick={dissolve}>
        Dissolve
      </Button>
    </>
  ) : (
    resource.data && (
      <Button admin kind="primary" onClick={edit}>
        Form a team
      </Button>
    )
  );
  return (
    <Page
      title="Team"
      actions={actions}
      subtitle={
        team
          ? `${active} of ${plural(systems.length, 'member')} active${team.ip ? ` · ${team.ip}` : ''}`
          : 'Controllers that act as one'
      }
    >
      <Loaded resource={resource}>
        {() => (
          <>
            {!team && <HowToForm />}
            <div class="team-members">
              {systems.map((system) => (
                <Member key={system.uid} system={system} team={team} />
              ))}
            </div>
            {team && <Regions members={team.members} />}
          </>
        )}
      </Loaded>
    </Page>
  );
}
