import './styles/index.css';
import { render, type VNode } from 'preact';
import { useCell } from './core/cell.ts';
import { connectEvents } from './core/events.ts';
import { session } from './core/session.ts';
import { ApiPage } from './shell/api-page.tsx';
import { Login } from './shell/login.tsx';
import { Shell } from './shell/shell.tsx';
import { Overlays } from './widgets/overlays.tsx';

function Console(): VNode {
  const user = useCell(session);
  const page = user ? <Shell key={user.token} user={user} /> : <Login />;
  return (
    <>
      {location.pathname.startsWith('/api') ? <ApiPage /> : page}
      <Overlays />
    </>
  );
}

connectEvents();
render(<Console />, document.getElementById('console') as HTMLElement);
