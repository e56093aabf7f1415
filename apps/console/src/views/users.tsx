import type { User } from '@caravan/sdk/view';
import { Copy, Plus } from 'lucide-preact';
import type { VNode } from 'preact';
import { formatDay, sentence } from '../core/format.ts';
import { href } from '../core/place.ts';
import { useResource } from '../core/resource.ts';
import { path, rest } from '../core/rest.ts';
import { useIsAdmin } from '../core/session.ts';
import {
  AdminsOnly,
  Button,
  type Column,
  confirm,
  formDialog,
  Loaded,
  openDialog,
  Page,
  Table,
  Tabs,
  toast,
} from '../widgets/index.ts';
import type { ViewProps } from './index.ts';

interface Token {
  readonly name: string;
  readonly created: string;
  readonly expires?: string;
}

const DAY_SECONDS = 86_400;
const NAME = { title: 'Name', maxLength: 255, description: 'Letters, digits and _ . @ -' };
const ROLE = { title: 'Role', enum: ['read-only', 'admin'], default: 'read-only' };
const PASSWORD = { title: 'Password', format: 'password', minLength: 8, maxLength: 1024 };

function Users(): VNode {
  const users = useResource(async (api) => (await api.get<{ users: User[] }>('/users')).users, [], {
    every: 10_000,
  });

  function add(): void {
    formDialog({
      title: 'Add a user',
      schema: {
        properties: { name: NAME, role: ROLE, password: PASSWORD },
        required: ['name', 'role', 'password'],
      },
      submit: 'Add',
      onSubmit: (user) => rest.post('/users', { user }).then(users.reload),
    });
  }
  function edit({ name, role }: User): void {
    formDialog({
      title: `Change ${name}`,
      message: 'A change ends all of their logins.',
      schema: {
        properties: { role: ROLE, password: { ...PASSWORD, description: 'Leave it empty to keep it.' } },
      },
      values: { role },
      onSubmit: (user) => rest.put(path`/users/${name}`, { user }).then(users.reload),
    });
  }
  async function remove({ name }: User): Promise<void> {
    if (
      await confirm({
        title: `Remove ${name}?`,
        message: 'Their logins end at once.',
        action: 'Remove',
        danger: true,
      })
    )
      await rest.delete(path`/users/${name}`).then(users.reload);
  }

  const columns: Column<User>[] = [
    { title: 'Name', value: ({ name }) => name },
    {
      title: 'Role',
      value: ({ role }) => (role === 'admin' ? sentence(role) : 'Read-only'),
      tone: ({ role }) => (role === 'admin' ? 'info' : 'neutral'),
    },
    {
      title: 'Actions',
      width: 180,
      align: 'right',
      render: (user) => (
        <span class="row end">
          <Button small label={`Change ${user.name}`} onClick={() => edit(user)}>
            Change
          </Button>
          <Button small kind="danger" label={`Remove ${user.name}`} onClick={() => remove(user)}>
            Remove
          </Button>
        </span>
      ),
    },
  ];
  return (
    <Loaded resource={users}>
      {(rows) => (
        <Table
          label="Users"
          columns={columns}
          rows={rows}
          rowKey={({ name }) => name}
          toolbar={
            <Button kind="primary" icon={Plus} onClick={add}>
              Add a user
            </Button>
          }
        />
      )}
    </Loaded>
  );
}

function showSecret(secret: string): void {
  openDialog('Your new token', () => (
    <>
      <p>Copy it now: it is shown only once.</p>
      <pre>{secret}</pre>
      <div class="row end">
        <Button
          kind="primary"
          icon={Copy}
          onClick={() => navigator.clipboard.writeText(secret).then(() => toast('Copied'))}
        >
          Copy
        </Button>
      </div>
    </>
  ));
}

function Tokens(): VNode {
  const tokens = useResource(async (api) => (await api.get<{ tokens: Token[] }>('/tokens')).tokens, [], {
    every: 10_000,
  });

  function add(): void {
    const days = {
      title: 'Lifetime in days',
      type: 'integer',
      minimum: 1,
      maximum: 3660,
      description: 'Leave it empty for a token that lasts until it is revoked.',
    };
    formDialog<{ name: string; days?: number }>({
      title: 'Make a token',
      message: 'It can only read, and suits a scraper or a dashboard.',
      schema: { properties: { name: NAME, days }, required: ['name'] },
      submit: 'Make',
      async onSubmit({ name, days }) {
        const made = await rest.post<{ token: { token: string } }>('/tokens', {
          token: { name, lifetime: days && days * DAY_SECONDS },
        });
        tokens.reload();
        showSecret(made.token.token);
      },
    });
  }
  async function revoke({ name }: Token): Promise<void> {
    if (
      await confirm({
        title: `Revoke ${name}?`,
        message: 'Whatever uses it loses access at once.',
        action: 'Revoke',
        danger: true,
      })
    )
      await rest.delete(path`/tokens/${name}`).then(tokens.reload);
  }

  const columns: Column<Token>[] = [
    { title: 'Name', value: ({ name }) => name },
    { title: 'Made', value: ({ created }) => created, render: ({ created }) => formatDay(created) },
    {
      title: 'Expires',
      value: ({ expires }) => expires,
      render: ({ expires }) => (expires ? formatDay(expires) : 'Never'),
    },
    {
      title: 'Action',
      width: 110,
      align: 'right',
      render: (token) => (
        <Button small kind="danger" label={`Revoke ${token.name}`} onClick={() => revoke(token)}>
          Revoke
        </Button>
      ),
    },
  ];
  return (
    <Loaded resource={tokens}>
      {(rows) => (
        <Table
          label="Tokens"
          columns={columns}
          rows={rows}
          rowKey={({ name }) => name}
          empty="No lasting tokens"
          toolbar={
            <Button kind="primary" icon={Plus} onClick={add}>
              Make a token
            </Button>
          }
        />
      )}
    </Loaded>
  );
}

export default function UsersAndTokens({ ctx }: ViewProps): VNode {
  const tab = ctx === 'tokens' ? ctx : 'users';
  return (
    <Page title="Users and tokens" subtitle="Who may log in, and which programs may read" fill>
      {useIsAdmin() ? (
        <>
          <Tabs tabs={{ users: 'Users', tokens: 'Tokens' }} current={tab} href={(id) => href('users', id)} />
          {tab === 'users' ? <Users /> : <Tokens />}
        </>
      ) : (
        <AdminsOnly what="see users and tokens" />
      )}
    </Page>
  );
}
