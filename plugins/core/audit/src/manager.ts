import {
  AuditLog,
  type AuditRecord,
  component,
  Journal,
  keepTrimmed,
  optional,
  perApp,
  Store,
  Systems,
  setting,
  token,
  trimSettings,
} from '@caravan/sdk';
import { contentOf, Entries } from './entries.ts';

export const AuditJournal = token<Journal<typeof Entries.fields>>('caravan.audit.journal');

/** The store is optional, so that what is done while it is down is recorded once it is back. */
export const manager = component({
  name: 'manager',
  aliases: ['com.hp.sdn.adm.auditlog.impl.AuditLogManager'],
  provides: { auditLog: AuditLog, journal: AuditJournal },
  needs: { store: optional(Store), systems: optional(Systems) },
  config: {
    ...trimSettings,
    'trim.auditlog.age': setting.integer({
      default: 365,
      minimum: 31,
      maximum: 1870,
      description: 'Days for which an entry is kept',
    }),
  },
  activate({ store, systems }, context) {
    const journal = new Journal(Entries, store, context);
    // Every key is read where it is used.
    context.onModified(() => {});
    keepTrimmed(journal, context, () => context.config['trim.auditlog.age']);

    const auditLog = perApp(({ app, log }) => ({
      record(record: AuditRecord): void {
        try {
          const time = context.now();
          const systemUid = systems.current?.self.uid ?? '';
          journal.write({ uid: journal.newUid(time), systemUid, time, ...contentOf(record, app.id) });
        } catch (err) {
          log.error({ err }, 'An audit entry was dropped');
        }
      },
    }));
    return { auditLog, journal };
  },
});
