import type { User } from '@caravan/sdk/view';
import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { useCell } from '../core/cell.ts';
import { rest } from '../core/rest.ts';
import { expired, setSession } from '../core/session.ts';
import { Form, Notice } from '../widgets/index.ts';
import { Brand } from './brand.tsx';

const SCHEMA = {
  properties: {
    user: { title: 'User', autocomplete: 'username' },
    password: { title: 'Password', format: 'password', autocomplete: 'current-password' },
  },
  required: ['user', 'password'],
};

async function logIn(login: object): Promise<void> {
  const { record } = await rest.post<{ record: { token: string; userName: string; role: User['role'] } }>(
    '/auth',
    { login },
  );
  setSession({ token: record.token, name: record.userName, role: record.role });
}

/** The login ends here even if the controller cannot be told. */
export async function logOut(): Promise<void> {
  await rest.delete('/auth').catch(() => undefined);
  setSession(undefined);
}

export function LoginForm(): VNode {
  return <Form schema={SCHEMA} submit="Log in" onSubmit={logIn} />;
}

export function Login(): VNode {
  useEffect(() => {
    document.title = 'Log in · Caravan';
    document.querySelector('input')?.focus();
  }, []);
  return (
    <main class="login">
      <div class="login-card">
        <Brand />
        <h1>Log in to {location.hostname}</h1>
        {useCell(expired) && <Notice>Your login has ended. Log in to go on where you were.</Notice>}
        <LoginForm />
      </div>
      <p class="muted">
        The first password is printed when the controller first starts. <a href="/api">API docs</a>
      </p>
    </main>
  );
}
