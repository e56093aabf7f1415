import type { VNode } from 'preact';
import { useCell } from '../core/cell.ts';
import { place } from '../core/router.ts';
import { session } from '../core/session.ts';
import { API_DOCS } from '../views/index.ts';
import { Button, openDialog } from '../widgets/index.ts';
import { Brand, ThemeButton } from './brand.tsx';
import { BuiltInPane } from './built-in-pane.tsx';
import { LoginForm, logOut } from './login.tsx';

/** `/api`, which can be read without a login. */
export function ApiPage(): VNode {
  const user = useCell(session);
  return (
    <div class="shell">
      <header class="banner">
        <div class="banner-bar">
          <Brand />
          <ThemeButton />
          {user ? (
            <Button onClick={logOut}>Log out {user.name}</Button>
          ) : (
            <Button kind="primary" onClick={() => openDialog('Log in', () => <LoginForm />)}>
              Log in to try calls
            </Button>
          )}
        </div>
      </header>
      <main>
        <BuiltInPane entry={API_DOCS} place={useCell(place)} />
      </main>
    </div>
  );
}
