import { defineView } from '@caravan/sdk/view';
import type { Overview } from '../bundles/hm-ui/index.ts';

const API = '/sdn/hm/v1.0';
const REFRESH_MS = 1000;
const inMs = (value: number | undefined): string => (value === undefined ? '' : `${value.toFixed(2)} ms`);

export default defineView({
  reset: ({ root }) => root.replaceChildren(),

  async load({ root, ctx, rest, widgets, user, navigate, every }) {
    const read = (): Promise<Overview> => rest.get(`${API}/ui/overview`, { query: { selected: ctx } });
    let shown = await read();

    const toolbar = root.appendChild(Object.assign(document.createElement('div'), { className: 'row' }));
    const button = (textContent: string, onclick: () => unknown): HTMLButtonElement =>
      toolbar.appendChild(
        Object.assign(document.createElement('button'), { className: 'button', textContent, onclick }),
      );
    const form = (title: string, values: Overview['selected'], save: (body: object) => Promise<unknown>) =>
      widgets.formDialog({
        title,
        schema: shown.form,
        values,
        onSubmit: (fields) => save({ switch: fields }),
      });
    const add = button('Add', () =>
      form('Add a switch', undefined, (body) => rest.post(`${API}/switches`, body)),
    );
    const edit = button('Edit', () => {
      const path = `${API}/switches/${shown.selected?.id}`;
      form('Edit the switch', shown.selected, (body) => rest.put(path, body));
    });
    const remove = button('Remove', async () => {
      const { id, friendly_name } = shown.selected ?? {};
      const message = `Stop monitoring ${friendly_name}?`;
      if (await widgets.confirm({ title: 'Remove the switch', message, action: 'Remove', danger: true }))
        await rest.delete(`${API}/switches/${id}`);
    });

    const table = widgets.table<Overview['rows'][number]>(root, {
      label: 'Monitored switches',
      columns: [
        { title: 'Name', value: (row) => row.friendly_name },
        {
          title: 'State',
          value: (row) => row.active_state,
          tone: (row) => (row.active_state === 'ON' ? 'good' : 'critical'),
        },
        { title: 'MAC address', value: (row) => row.mac_address, mono: true },
        { title: 'IP address', value: (row) => row.ip_address, mono: true, optional: true },
        { title: 'Latency', value: (row) => row.latency, render: (row) => inMs(row.latency), align: 'right' },
      ],
      rows: shown.rows,
      rowKey: (row) => row.id,
      empty: 'No switch has connected yet.',
      height: 300,
      onOpen: (row) => navigate('switches', row.id),
    });
    const chart = widgets.chart(root, { label: 'Echo latency', times: [], series: [], format: inMs });

    const show = ({ rows, selected, samples }: Overview): void => {
      add.disabled = user.role !== 'admin';
      edit.disabled = remove.disabled = add.disabled || !selected;
      table.update({ rows, selected: selected?.id });
      chart.update({
        times: samples.map(({ time }) => time),
        series: [{ label: selected?.friendly_name ?? '', values: samples.map((each) => each.milliseconds) }],
      });
    };
    show(shown);
    every(REFRESH_MS, async () => {
      shown = await read();
      show(shown);
    });
  },
});
