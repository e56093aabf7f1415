import {
  ALL_TABLES,
  type AppEvent,
  type AppEventType,
  type Apps,
  type Host,
  type MessageDraft,
} from '@caravan/sdk';
import type { Switch } from '../switches/switch.ts';
import type { Connection } from '../wire/connection.ts';
import { baseCookie, TAG_MASK, tagOf } from './cookies.ts';
import type { OwnerTags } from './owner-tags.ts';

const ENDINGS: readonly AppEventType[] = ['DISABLED', 'STOPPED', 'FAILED', 'UNINSTALLED'];
const DELETIONS_PER_BARRIER = 4096;

/** Removes the flows of apps that no longer run. */
export class FlowReaper {
  constructor(
    private readonly tags: OwnerTags,
    private readonly apps: Apps,
    private readonly host: Host,
  ) {}

  /** Undefined if the event leaves flows alone. Never rejects. */
  afterAppEvent({ type, app }: AppEvent, switches: readonly Switch[]): Promise<unknown> | undefined {
    if (!ENDINGS.includes(type) || !this.tags.byApp.has(app.id)) return undefined;
    return Promise.all(switches.map((target) => this.#reap(target, [app.id])));
  }

  /** Catches up on the apps that ended while the switch, or the controller, was away. */
  afterConnect(target: Switch): void {
    const ended = [...this.tags.byApp.keys()].filter((id) => this.#hasEnded(id));
    if (ended.length > 0) void this.#reap(target, ended);
  }

  // An app that has yet to start, or is in the middle of an upgrade, has not ended.
  #hasEnded(id: string): boolean {
    const app = this.apps.find(id);
    if (app?.state === 'UPGRADE_STAGED') return this.host.started && !app.running;
    return !app || app.state === 'DISABLED' || app.state === 'RESOLVED' || app.state === 'STAGED';
  }

  async #reap({ connection }: Switch, ids: readonly string[]): Promise<void> {
    try {
      if (connection.version === '1.0') await this.#deleteOneByOne(connection, ids);
      else await connection.confirm(this.#tagsOf(ids).map(deletionOf));
    } catch (err) {
      if (connection.isOpen)
        connection.log.warn({ err, apps: ids }, 'Could not remove the flows of ended apps');
    }
  }

  /** OpenFlow 1.0 cannot delete by cookie. */
  async #deleteOneByOne(connection: Connection, ids: readonly string[]): Promise<void> {
    // Without the barrier, the list could overtake the app's last flows.
    await connection.confirm([]);
    const flows = await connection.read('flow');
    for (let first = 0; first < flows.length; first += DELETIONS_PER_BARRIER) {
      // A slow switch can take until the app is running again.
      const tags = this.#tagsOf(ids.filter((id) => !this.apps.find(id)?.running));
      const deletions = flows
        .slice(first, first + DELETIONS_PER_BARRIER)
        .filter(({ cookie }) => tags.includes(tagOf(cookie)))
        .map(
          ({ match, priority }): MessageDraft => ({
            type: 'flow_mod',
            command: 'delete_strict',
            match,
            priority,
            verbatim: true,
          }),
        );
      if (deletions.length > 0) await connection.confirm(deletions);
    }
  }

  #tagsOf(ids: readonly string[]): number[] {
    return ids.flatMap((id) => this.tags.byApp.get(id) ?? []);
  }
}

function deletionOf(tag: number): MessageDraft {
  const cookie = baseCookie(tag);
  return { type: 'flow_mod', command: 'delete', table_id: ALL_TABLES, cookie, cookie_mask: TAG_MASK };
}
