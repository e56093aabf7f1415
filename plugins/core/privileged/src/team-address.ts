import { AuditLog, component, messageOf, optional, Team } from '@caravan/sdk';
import { Helper } from './helper.ts';

/** A third of the time for which the helper holds the address. */
const RENEW_MS = 1000;

/** Has the helper hold the team's address for as long as this controller leads. */
export const teamAddress = component({
  name: 'team-address',
  needs: { helper: Helper, team: Team, audit: optional(AuditLog) },
  activate({ helper, team, audit }, { every, scope, log }) {
    let held: string | undefined;
    let lastProblem: string | undefined;
    const record = (description: string): void =>
      audit.current?.record({ activity: 'team-address', description });

    async function hold(ip: string | undefined): Promise<void> {
      try {
        if (held && held !== ip) {
          const old = held;
          held = undefined;
          await helper.ask('release', { ip: old });
          record(`Gave up the team's address ${old}`);
        }
        if (ip) await helper.ask('claim', { ip });
        if (ip && !held) record(`Took the team's address ${ip}`);
        [held, lastProblem] = [ip, undefined];
      } catch (error) {
        if (lastProblem !== messageOf(error))
          log.warn(`The team's address is not served here. ${messageOf(error)}`);
        lastProblem = messageOf(error);
      }
    }

    every(RENEW_MS, () =>
      hold(team.self.role === 'leader' && team.self.status === 'active' ? team.address : undefined),
    );
    scope.defer(() => hold(undefined));
  },
});
