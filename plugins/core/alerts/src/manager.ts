import {
  type Alert,
  Alerts,
  type Consumer,
  component,
  EventListeners,
  EventStream,
  Journal,
  joinChannel,
  keepTrimmed,
  optional,
  perComponent,
  Store,
  Systems,
  setting,
  TeamChannels,
  token,
  trimSettings,
} from '@caravan/sdk';
import { Desk } from './desk.ts';
import { AlertRows, alertJson } from './model.ts';
import { Topics } from './topics.ts';

export const AlertDesk = token<Desk>('caravan.alerts.desk');

const TOPIC_RETRY_MS = 5000;

function alertsFor(consumer: Consumer, desk: Desk, listeners: EventListeners<Alert>): Alerts {
  const app = consumer.app.id;
  let complained = false;
  return {
    topic: (name, description) => desk.topics.declare({ name, app, description: String(description ?? '') }),
    raise(alert) {
      try {
        desk.raise(app, alert);
      } catch (err) {
        // The mistake may sit on the packet path.
        consumer.log[complained ? 'debug' : 'error']({ err }, 'An alert was dropped');
        complained = true;
      }
    },
    listen: (listener, topics) =>
      listeners.add(consumer, (alert) => (!topics || topics.includes(alert.topic)) && listener(alert)),
  };
}

/** The store is optional, because its failure is among the things to raise an alert about. */
export const manager = component({
  name: 'manager',
  aliases: ['com.hp.sdn.adm.alert.impl.AlertManager'],
  provides: { alerts: Alerts, desk: AlertDesk },
  needs: {
    store: optional(Store),
    systems: optional(Systems),
    events: optional(EventStream),
    channels: optional(TeamChannels),
  },
  config: {
    ...trimSettings,
    'trim.alert.age': setting.integer({
      default: 14,
      minimum: 1,
      maximum: 31,
      description: 'Days for which an alert is kept',
    }),
    'damping.window': setting.integer({
      default: 60,
      minimum: 0,
      maximum: 86_400,
      description: 'Seconds for which equal alerts are folded into the first',
    }),
    'damping.limit': setting.integer({
      default: 600,
      minimum: 1,
      maximum: 100_000,
      description: 'New alerts that one app may raise in a minute',
    }),
  },
  activate({ store, systems, events, channels }, context) {
    const listeners = new EventListeners<Alert>();
    const journal = new Journal(AlertRows, store, context);
    const team = joinChannel<'changed'>(channels, 'topics.1', {
      greeting: () => ['changed'],
      hear: () => void topics.reload(),
    });
    const topics: Topics = new Topics(store, context.log, () => team.send('changed'));
    const desk = new Desk(journal, topics, {
      now: context.now,
      systemUid: () => systems.current?.self.uid ?? '',
      damping: () => ({
        milliseconds: context.config['damping.window'] * 1000,
        perMinute: context.config['damping.limit'],
      }),
      raised(alert) {
        events.current?.publish('alerts', { type: 'RAISED', alert: alertJson(alert) });
        queueMicrotask(() => listeners.emit([alert]));
      },
      stateChanged(change) {
        const data =
          'alert' in change
            ? { type: 'CHANGED', alert: alertJson(change.alert) }
            : { type: 'ACKNOWLEDGED', ...change };
        events.current?.publish('alerts', data);
      },
    });

    // Every key is read where it is used.
    context.onModified(() => {});
    keepTrimmed(journal, context, () => context.config['trim.alert.age']);
    store.watch({ bind: () => topics.sync() });
    context.every(TOPIC_RETRY_MS, () => topics.sync());
    return { desk, alerts: perComponent((consumer) => alertsFor(consumer, desk, listeners)) };
  },
});
