import type { User } from '@caravan/sdk/view';
import { Bell, CircleUser, KeyRound, LogOut, Menu, Server } from 'lucide-preact';
import type { VNode } from 'preact';
import { type Alert, SEVERITY_TONES } from '../core/alerts.ts';
import { useCell } from '../core/cell.ts';
import { connection } from '../core/events.ts';
import { formatTime, plural, sentence } from '../core/format.ts';
import { href } from '../core/place.ts';
import { useResource } from '../core/resource.ts';
import { RestError, rest } from '../core/rest.ts';
import { Badge, Button, formDialog, Notice } from '../widgets/index.ts';
import { ThemeButton } from './brand.tsx';
import { logOut } from './login.tsx';

interface System {
  readonly status: string;
  readonly role: string;
  readonly self: boolean;
}

const closePopover = (event: Event): void => (event.currentTarget as HTMLElement).hidePopover();

function ActiveAlerts(): VNode {
  const { data } = useResource(
    (api) => api.get<{ alert_summary: { active: number; top: Alert[] } }>('/alerts/summary'),
    [],
    { topics: ['alerts'], every: 15_000 },
  );
  const { active = 0, top = [] } = data?.alert_summary ?? {};
  return (
    <>
      <button
        type="button"
        class="button quiet"
        popovertarget="active-alerts"
        aria-label={plural(active, 'active alert')}
      >
        <Bell />
        {top[0] && <Badge tone={SEVERITY_TONES[top[0].sev]}>{active.toLocaleString()}</Badge>}
      </button>
      <div id="active-alerts" class="popover alerts-popover" popover="auto" onClickCapture={closePopover}>
        {top.map(({ uid, sev, desc, ts }) => (
          <a key={uid} href={href('alerts')}>
            <Badge tone={SEVERITY_TONES[sev]}>{sentence(sev)}</Badge>
            <span class="clip">{desc}</span>
            <span class="muted">{formatTime(ts)}</span>
          </a>
        ))}
        <a href={href('alerts')}>{active > 0 ? 'See all alerts' : 'No active alerts'}</a>
      </div>
    </>
  );
}

function describeTeam(systems: readonly System[]): [text: string, tone: string] {
  if (systems.length <= 1) return ['Standalone', ''];
  const active = systems.filter(({ status }) => status === 'active').length;
  const role = sentence(systems.find(({ self }) => self)?.role ?? 'member');
  return [`${role} · ${active} of ${systems.length} active`, active < systems.length ? 'warning' : ''];
}

function useTeam(): { text?: string; tone?: string; suspension?: RestError } {
  const { data, error } = useResource((api) => api.get<{ systems: System[] }>('/systems'), [], {
    every: 5000,
  });
  if (error instanceof RestError && error.status === 503 && error.code === 'suspended')
    return { text: 'Suspended', tone: 'critical', suspension: error };
  const [text, tone] = data ? describeTeam(data.systems) : [];
  return { text, tone };
}

function changePassword(): void {
  formDialog({
    title: 'Change your password',
    message: 'This ends all your logins.',
    schema: {
      properties: {
        current: { title: 'Current password', format: 'password' },
        new: { title: 'New password', format: 'password', minLength: 8 },
      },
      required: ['current', 'new'],
    },
    onSubmit: (password) => rest.put('/auth/password', { password }),
  });
}

export function Banner({ user, onMenu }: { user: User; onMenu(): void }): VNode {
  const stream = useCell(connection);
  const { text, tone, suspension } = useTeam();
  const down = stream instanceof RestError;
  return (
    <header class="banner">
      <div class="banner-bar">
        <span class="menu-button">
          <Button kind="quiet" icon={Menu} label="Navigation" onClick={onMenu} />
        </span>
        <span class="connection" role="status">
          <span class={`dot ${stream === 'live' ? 'good' : down ? 'critical' : 'warning'}`} />
          {stream === 'live' ? 'Live' : down ? 'Offline' : 'Connecting'}
        </span>
        {text && (
          <a class={`button quiet ${tone}`} href={href('team')}>
            <Server />
            {text}
          </a>
        )}
        <ActiveAlerts />
        <ThemeButton />
        <button type="button" class="button quiet" popovertarget="account">
          <CircleUser />
          <span class="clip">{user.name}</span>
          {user.role !== 'admin' && <Badge>Read-only</Badge>}
        </button>
        <div id="account" class="popover" popover="auto" onClickCapture={closePopover}>
          <Button kind="quiet" icon={KeyRound} onClick={changePassword}>
            Change password
          </Button>
          <Button kind="quiet" icon={LogOut} onClick={logOut}>
            Log out
          </Button>
        </div>
      </div>
      {suspension && (
        <Notice tone="critical">
          <strong>This controller is suspended.</strong> It has lost touch with most of its team, so it shows
          and changes nothing until they are back. Use another member, or read the{' '}
          <a href={href('logs')}>logs</a>.
        </Notice>
      )}
      {down && !suspension && (
        <Notice tone="warning">{stream.message} Trying again; what you see may be out of date.</Notice>
      )}
    </header>
  );
}
