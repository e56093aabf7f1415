import {
  Alerts,
  component,
  type NewAlert,
  optional,
  perComponent,
  type SystemInfo,
  Systems,
  Team,
  TeamMembers,
} from '@caravan/sdk';
import { unavailable } from '../kv/kv.ts';
import { Peers } from '../peers/peers.ts';
import { Backend } from './backend.ts';
import type { Membership } from './membership.ts';

const TOPIC = 'teaming';

export const teamService = component({
  name: 'team',
  provides: { team: Team, members: TeamMembers },
  needs: { backend: Backend, peers: Peers, systems: Systems, alerts: optional(Alerts) },
  activate({ backend: { membership }, peers, systems, alerts }, { scope }) {
    const listeners = new Set<() => void>();
    const roster = (): SystemInfo[] => membership?.roster() ?? [];
    const address = (): string | undefined =>
      membership?.inTeam ? membership.view.get('record')?.address : undefined;
    alerts.watch({
      bind: (service) => service.topic(TOPIC, 'Members of the team, their quorum and their leader'),
    });

    let before = { roster: roster(), address: address() };
    membership?.watch(scope, () => {
      const now = { roster: roster(), address: address() };
      if (JSON.stringify(now) === JSON.stringify(before)) return;
      for (const alert of alertsFor(before.roster, now.roster, membership))
        alerts.current?.raise({ topic: TOPIC, ...alert });
      before = now;
      for (const listener of [...listeners]) listener();
    });

    const team = perComponent<Team>((consumer) => ({
      get self() {
        return systems.self;
      },
      get address() {
        return address();
      },
      peers: () => roster().filter(({ uid }) => uid !== membership?.uid),
      onChange(listener) {
        const guarded = (): void => void (async () => consumer.run(listener))().catch(consumer.fault);
        listeners.add(guarded);
        return consumer.scope.defer(() => listeners.delete(guarded));
      },
      async call(uid, request) {
        if (roster().some((member) => member.uid === uid)) return peers.call(uid, request);
        throw unavailable('no-such-member', `${uid} is not a member of this controller's team.`);
      },
      masterOf: (dpid) => (membership ? membership.view.get('master', dpid)?.uid : systems.self.uid),
    }));
    return { team, members: { list: roster } };
  },
});

/** Each member speaks of itself, and the leader of the others too, so that nothing is reported three times. */
function* alertsFor(
  before: readonly SystemInfo[],
  now: readonly SystemInfo[],
  { uid, suspension }: Membership,
): Generator<Omit<NewAlert, 'topic'>> {
  const [was, is] = [before, now].map((roster) => roster.find((member) => member.uid === uid));
  const about = ({ address }: SystemInfo, severity: NewAlert['severity'], code: string, text: string) => ({
    severity,
    subject: address,
    description: `${code}: ${address} ${text}`,
  });
  if (was && !is) yield about(was, 'INFO', 'LEFT_TEAM', 'is no longer in a team');
  if (!is) return;
  if (is.status === 'suspended') {
    if (was?.status !== 'suspended') yield about(is, 'CRITICAL', 'SUSPENDED', `is suspended: ${suspension}`);
    return;
  }
  if (is.role === 'member' && (was?.status !== 'active' || was.role !== 'member')) {
    yield about(is, 'INFO', 'BECOME_MEMBER', 'is an active member of the team');
  }
  if (is.role !== 'leader') return;
  if (was?.role !== 'leader') yield about(is, 'INFO', 'NEW_LEADER', 'leads the team');
  for (const member of now) {
    const wasActive = before.find((other) => other.uid === member.uid)?.status === 'active';
    if (wasActive && member.status === 'unreachable')
      yield about(member, 'WARNING', 'MEMBER_LOST', 'cannot be reached');
  }
}
