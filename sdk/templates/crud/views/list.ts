import { defineView } from '@caravan/sdk/view';
import type { $Subject$Record } from '$id$.model';

const PATH = '$path$';
const schema = {
  properties: {
    name: { type: 'string', title: 'Name', maxLength: 100 },
    description: { type: 'string', title: 'Description', maxLength: 1000 },
  },
  required: ['name'],
};

function button(textContent: string, onclick: () => unknown): HTMLButtonElement {
  return Object.assign(document.createElement('button'), { className: 'button', textContent, onclick });
}

function row(...children: Node[]): HTMLElement {
  const element = Object.assign(document.createElement('div'), { className: 'row' });
  element.append(...children);
  return element;
}

export default defineView({
  reset: ({ root }) => root.replaceChildren(),

  async load({ root, rest, widgets, user }) {
    const isAdmin = user.role === 'admin';

    async function refresh(): Promise<void> {
      const page = await rest.get<{ $subjects$: $Subject$Record[] }>(PATH, { query: { limit: 1000 } });
      table.update({ rows: page.$subjects$ });
    }

    function edit(record?: $Subject$Record): void {
      widgets.formDialog({
        title: record ? 'Edit $words$' : 'Add $words$',
        schema,
        values: record,
        async onSubmit(fields) {
          const body = { $subject$: fields };
          await (record ? rest.put(`${PATH}/${record.id}`, body) : rest.post(PATH, body));
          await refresh();
        },
      });
    }

    async function remove({ id, name }: $Subject$Record): Promise<void> {
      const question = {
        title: 'Delete $words$',
        message: `Delete ${name}?`,
        action: 'Delete',
        danger: true,
      };
      if (!(await widgets.confirm(question))) return;
      await rest.delete(`${PATH}/${id}`);
      await refresh();
    }

    const actions = (record: $Subject$Record): Node =>
      row(
        button('Edit', () => edit(record)),
        button('Delete', () => remove(record)),
      );
    if (isAdmin) root.append(row(button('Add', () => edit())));
    const table = widgets.table<$Subject$Record>(root, {
      label: '$Plural$',
      columns: [
        { title: 'Name', value: ({ name }) => name },
        { title: 'Description', value: ({ description }) => description },
        ...(isAdmin ? [{ title: 'Actions', width: 180, render: actions }] : []),
      ],
      rows: undefined,
      rowKey: ({ id }) => id,
      empty: 'There are no $plural$ yet.',
    });
    await refresh();
  },
});
