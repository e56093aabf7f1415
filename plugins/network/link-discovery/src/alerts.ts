import { Alerts, component, Links, optional, portKey } from '@caravan/sdk';

const TOPIC = 'of_controller_link';

export const linkAlerts = component({
  name: 'alerts',
  needs: { links: Links, alerts: optional(Alerts) },
  activate({ links, alerts }) {
    alerts.watch({ bind: (service) => service.topic(TOPIC, 'Links between switches that were lost') });
    links.onChange((event) => {
      if (event.type !== 'link-removed') return;
      const [from, to] = [portKey(event.link.src), portKey(event.link.dst)];
      const description = `The link from ${from} to ${to} is gone`;
      alerts.current?.raise({ topic: TOPIC, severity: 'WARNING', description, subject: from });
    });
  },
});
