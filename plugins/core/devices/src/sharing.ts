import type { Coordination, Dynamic, Serializer, Topic } from '@caravan/sdk';
import type { Inventory } from './inventory/inventory.ts';
import type { KeyManager } from './keys/key-manager.ts';
import type { Environment } from './settings.ts';

const RETRY_MS = 5000;
const FULL_LOAD_MS = 60_000;

/** Says which rows of the store have changed. It never carries their content. */
interface Notice {
  readonly keys?: boolean;
  readonly uids?: readonly string[];
}

const NOTICES: Serializer<Notice> = {
  encode: (notice) => Buffer.from(JSON.stringify(notice)),
  decode: (bytes) => JSON.parse(Buffer.from(bytes).toString()) as Notice,
};

/** Keeps this member's view in step with the team's store. Gives the way to tell the others of a change. */
export function share(
  coordination: Dynamic<Coordination>,
  inventory: Inventory,
  keys: KeyManager,
  environment: Environment,
): (notice: Notice) => void {
  const warn = (err: unknown): void =>
    environment.log.warn({ err }, 'Could not share the inventory with the team');
  const loadAll = (): Promise<unknown> => Promise.all([keys.load(), inventory.load()]).catch(warn);
  const hear = (notice: Notice): Promise<unknown> =>
    (notice.keys ? keys.load() : inventory.load(notice.uids)).catch(warn);
  const topicOf = (service: Coordination): Topic<Notice> => service.topic('changes.1', NOTICES);

  const subscribe = async (service: Coordination): Promise<void> => {
    if (environment.scope.disposed || coordination.current !== service) return;
    try {
      await topicOf(service).subscribe(hear, { onMissed: loadAll });
      await loadAll();
    } catch {
      // There is no quorum yet.
      if (!environment.scope.disposed) environment.after(RETRY_MS, () => subscribe(service));
    }
  };
  coordination.watch({ bind: (service) => void subscribe(service) });
  // Makes up for a notice that could not be sent.
  environment.every(FULL_LOAD_MS, loadAll);

  return (notice) => {
    if (coordination.current) topicOf(coordination.current).publish(notice).catch(warn);
  };
}
