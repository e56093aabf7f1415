import { Alerts, component, joinChannel, optional, Store, setting, TeamChannels, token } from '@caravan/sdk';
import { AlertDesk } from '../manager.ts';
import { Courier } from './courier.ts';
import { ListenerRows, Listeners } from './listeners.ts';

const RELOAD_RETRY_MS = 5000;

export const WebhookListeners = token<Listeners>('caravan.alerts.webhook-listeners');

export const webhooks = component({
  name: 'webhooks',
  aliases: ['com.hp.sdn.api.impl.AlertPostManager'],
  provides: WebhookListeners,
  needs: { store: Store, alerts: Alerts, desk: AlertDesk, channels: optional(TeamChannels) },
  config: {
    'timeout.seconds': setting.integer({
      default: 5,
      minimum: 1,
      maximum: 60,
      description: 'How long a receiver has to answer',
    }),
    retries: setting.integer({
      default: 5,
      minimum: 0,
      maximum: 20,
      description: 'Further attempts to post an alert',
    }),
    'queue.size': setting.integer({
      default: 200,
      minimum: 1,
      maximum: 1000,
      description: 'Alerts that may wait for one URI',
    }),
  },
  async activate({ store, alerts, desk, channels }, context) {
    const listeners: Listeners = new Listeners(
      await store.open(ListenerRows),
      desk.topics,
      (uri) => new Courier(uri, context),
      () => team.send('changed'),
    );
    const reload = (): Promise<void> =>
      listeners.load().catch((err: unknown) => {
        context.log.debug({ err }, 'Alert listeners wait for the store');
        if (!context.scope.disposed) context.after(RELOAD_RETRY_MS, reload);
      });
    const team = joinChannel<'changed'>(channels, 'listeners.1', {
      greeting: () => ['changed'],
      hear: () => void reload(),
    });
    await listeners.load();
    context.scope.defer(() => listeners.stop());
    // Every key is read where it is used, so queues outlast a change.
    context.onModified(() => {});
    alerts.listen((alert) => listeners.deliver(alert));
    return listeners;
  },
});
