import { Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { useResource } from '../core/resource.ts';
import { path, rest } from '../core/rest.ts';
import {
  Badge,
  Button,
  type Column,
  confirm,
  Facts,
  formDialog,
  Loaded,
  openDialog,
  Page,
  Table,
} from '../widgets/index.ts';
import { listApps, listSigners, type Signer } from './apps/model.ts';

type Row = Signer & { readonly apps: string };

function show({ name, fingerprint, apps, publicKey }: Row): void {
  openDialog(name, () => (
    <>
      <Facts facts={{ Fingerprint: <code>{fingerprint}</code>, Apps: apps }} />
      <pre>{publicKey}</pre>
    </>
  ));
}

export default function Signers(): VNode {
  const signers = useResource(
    async (api): Promise<Row[]> => {
      const [all, apps] = await Promise.all([listSigners(api), listApps(api)]);
      const signedBy = (fingerprint: string): string =>
        apps.flatMap((app) => (app.signer === fingerprint ? app.name : [])).join(', ');
      return all.map((signer) => ({ ...signer, apps: signedBy(signer.fingerprint) }));
    },
    [],
    { topics: ['apps'], every: 10_000 },
  );

  function add(): void {
    formDialog({
      title: 'Trust a signer',
      message: "Their apps will run with the controller's full rights.",
      schema: {
        properties: {
          name: { title: 'Name', maxLength: 255 },
          publicKey: {
            title: 'Public key',
            format: 'multiline',
            description: 'The text of the .pub file from "caravan keygen".',
          },
        },
        required: ['name', 'publicKey'],
      },
      submit: 'Trust',
      onSubmit: (signer) => rest.post('/signers', { signer }).then(signers.reload),
    });
  }

  async function remove({ name, fingerprint, apps }: Row): Promise<void> {
    const message = `Their uploads will be refused.${apps && ` These apps keep running, but will not load again: ${apps}.`}`;
    if (await confirm({ title: `Stop trusting ${name}?`, message, action: 'Stop trusting', danger: true }))
      await rest.delete(path`/signers/${fingerprint}`).then(signers.reload);
  }

  const columns: Column<Row>[] = [
    { title: 'Name', value: ({ name }) => name },
    { title: 'Fingerprint', mono: true, value: ({ fingerprint }) => fingerprint },
    { title: 'Apps', value: ({ apps }) => apps },
    {
      title: 'Action',
      width: 150,
      align: 'right',
      render: (row) =>
        row.fixed ? (
          <Badge>Given at start</Badge>
        ) : (
          <Button admin small kind="danger" onClick={() => remove(row)}>
            Remove
          </Button>
        ),
    },
  ];
  return (
    <Page
      title="Signers"
      subtitle="Whose apps may run on this controller"
      fill
      actions={
        <Button admin kind="primary" icon={Plus} onClick={add}>
          Trust a signer
        </Button>
      }
    >
      <Loaded resource={signers}>
        {(rows) => (
          <Table
            label="Signers"
            columns={columns}
            rows={rows}
            rowKey={({ fingerprint }) => fingerprint}
            onOpen={show}
            empty="No signer is trusted yet"
          />
        )}
      </Loaded>
    </Page>
  );
}
