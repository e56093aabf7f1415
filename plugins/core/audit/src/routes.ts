import { Readable } from 'node:stream';
import { component, journalQuery, journalRange, pageRows, type Static, Type, Web } from '@caravan/sdk';
import { csvLine } from './csv.ts';
import { type Entry, MAX_NAME, Outcome, whereOf } from './entries.ts';
import { AuditJournal } from './manager.ts';

const AUDIT_LOG = '/sdn/v2.0/auditlog';
/** Without it, Excel reads UTF-8 as a local code page. */
const BYTE_ORDER_MARK = '\uFEFF';
const CHUNK_LENGTH = 64 * 1024;

const EntryJson = Type.Object({
  uid: Type.String(),
  system_uid: Type.String(),
  ts: Type.String(),
  user: Type.String(),
  origin: Type.String(),
  activity: Type.String(),
  outcome: Outcome,
  description: Type.String(),
  data: Type.String({ description: 'JSON as text, or empty. It ends in … if it was cut' }),
});
const COLUMNS = Object.keys(EntryJson.properties) as (keyof Static<typeof EntryJson>)[];

const filters = {
  user: Type.Optional(Type.String({ maxLength: MAX_NAME })),
  activity: Type.Optional(Type.String({ maxLength: MAX_NAME })),
  outcome: Type.Optional(Outcome),
  start: journalQuery.start,
  end: journalQuery.end,
};

function entryJson({ uid, systemUid, time, ...rest }: Entry): Static<typeof EntryJson> {
  return { uid, system_uid: systemUid, ts: new Date(time).toISOString(), ...rest };
}

async function* csvChunks(entries: AsyncIterable<Entry>): AsyncIterable<string> {
  let chunk = BYTE_ORDER_MARK + csvLine(COLUMNS);
  for await (const entry of entries) {
    const json = entryJson(entry);
    chunk += csvLine(COLUMNS.map((column) => json[column]));
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

export const routes = component({
  name: 'routes',
  needs: { web: Web, journal: AuditJournal },
  activate({ web, journal }) {
    web.route({
      method: 'GET',
      path: AUDIT_LOG,
      summary: 'List audit log entries, newest first',
      query: Type.Object({ ...filters, ...journalQuery }),
      reply: Type.Object({ audit_log_entries: Type.Array(EntryJson) }),
      async handle({ query }, reply) {
        const { limit, mark } = query;
        const where = whereOf(query, journalRange(query));
        const page = await (await journal.rows()).find({ where, sort: 'uid', descending: true, limit, mark });
        return { audit_log_entries: pageRows(page, reply).map(entryJson) };
      },
    });
    web.route({
      method: 'GET',
      path: `${AUDIT_LOG}/csv`,
      summary: 'Export every matching entry as CSV, newest first',
      query: Type.Object(filters),
      reply: 'text/csv',
      audit: () => ({ description: 'Exported the audit log' }),
      async handle({ query }, reply) {
        const where = whereOf(query, journalRange(query));
        const entries = (await journal.rows()).scan({ where, sort: 'uid', descending: true });
        reply.header('Content-Disposition', 'attachment; filename=auditlog.csv');
        return Readable.from(csvChunks(entries), { objectMode: false });
      },
    });
  },
});
