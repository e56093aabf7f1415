import { component, SupportContributor } from '@caravan/sdk';
import { AlertDesk } from './manager.ts';
import { Summary } from './summary.ts';

export const report = component({
  name: 'report',
  provides: SupportContributor,
  needs: { desk: AlertDesk },
  activate({ desk }, { now }) {
    const summary = new Summary(desk, now);
    return {
      id: 'alert',
      title: 'Alert Framework',
      content: async () => [
        `Topics: ${desk.topics
          .list()
          .map(({ name }) => name)
          .join(', ')}`,
        ...Object.entries(await summary.counts()).map(([severity, count]) => `Active, ${severity}: ${count}`),
        ...(await summary.top()).map(
          ({ time, severity, topic, description }) =>
            `${new Date(time).toISOString()} ${severity} ${topic}: ${description}`,
        ),
      ],
    };
  },
});
