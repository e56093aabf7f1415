// An app with a route, configuration, an alert and views.
import { appZip, type TestApp } from '../../support/apps.ts';

const SOURCE = `
import { Alerts, component, EventStream, setting, Type, Web } from '@caravan/sdk';
export default component({
  name: 'watch',
  needs: { web: Web, alerts: Alerts, stream: EventStream },
  config: {
    limit: setting.integer({ default: 3000, minimum: 100, maximum: 9000, description: 'The highest safe speed' }),
    site: setting.text({ default: 'lab', description: 'Where the fans are' }),
  },
  activate({ web, alerts, stream }, { config, app }) {
    const fans = [{ id: 'fan-1', rpm: 2400 }];
    if (config.limit < 2400)
      alerts.raise({ topic: 'fans', severity: 'WARNING', subject: 'fan-1', description: 'Faster than ' + config.limit });
    const path = '/sdn/' + app.id.split('.')[1] + '/v1.0/fans';
    web.route({ method: 'GET', path, summary: 'List the fans', handle: () => fans });
    web.route({ method: 'GET', path: path + '/secret', summary: 'Hidden', hidden: true, handle: () => fans });
    web.route({
      method: 'POST', path, summary: 'Add a fan', body: Type.Object({ id: Type.String(), rpm: Type.Integer() }),
      handle({ body }) { fans.push(body); stream.publish('fans', {}); return body; },
    });
    web.route({
      method: 'POST', path: path + '/alert', summary: 'Raise an alert', body: 'text',
      handle: ({ body }) => void alerts.raise({ topic: 'fans', severity: 'CRITICAL', subject: body, description: body }),
    });
  },
});`;

const fansView = (version: string) => `
import { defineView } from '@caravan/sdk/view';
import './fans.css';
export default defineView({
  async load({ root, rest, events, widgets, text }) {
    root.append(Object.assign(document.createElement('p'), { className: 'edition', textContent: text('edition', { version: '${version}' }) }));
    const table = widgets.table(root, {
      label: 'Fans', rows: undefined, rowKey: (fan) => fan.id,
      columns: [{ title: 'Fan', value: (fan) => fan.id }, { title: 'Speed', value: (fan) => fan.rpm, align: 'right' }],
    });
    widgets.chart(root, { label: 'Speed', times: [0, 6e4, 12e4, 18e4], series: [{ label: 'rpm', values: [2100, 2500, 2300, 2400] }] });
    widgets.form(root, {
      schema: { properties: { id: { title: 'Id' }, rpm: { title: 'Rpm', type: 'integer', minimum: 0 } }, required: ['id', 'rpm'] },
      submit: 'Add',
      onSubmit: (fan) => rest.post('/sdn/fans/v1.0/fans', fan),
    });
    const refresh = async () => table.update({ rows: await rest.get('/sdn/fans/v1.0/fans') });
    events.on('fans', refresh);
    await refresh();
  },
});`;

export function fansZip(more: Partial<TestApp> = {}): Promise<Buffer> {
  return appZip({
    id: 'acme.fans',
    source: SOURCE,
    manifest: {
      name: 'Fan watch',
      vendor: 'Acme',
      description: 'Watches the fans',
      requires: { apps: { 'caravan.alerts': '^1.0.0' } },
    },
    files: {
      'views/views.json': JSON.stringify({ views: [{ id: 'fans', title: 'title' }] }),
      'views/fans.ts': fansView(more.version ?? '1.0.0'),
      'views/fans.css': '[data-app="acme.fans"] .edition { letter-spacing: 1px }',
      'views/texts/en.json': JSON.stringify({ title: 'Fans', edition: 'Edition {version}' }),
      'views/texts/de.json': JSON.stringify({ title: 'Lüfter' }),
    },
    ...more,
  });
}
