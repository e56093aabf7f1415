import type { Readable } from 'node:stream';
import {
  Apps,
  CaravanError,
  component,
  type LogLevel,
  type LogLine,
  Logs,
  messageOf,
  optional,
  type Static,
  Systems,
  Team,
  Type,
  Web,
} from '@caravan/sdk';
import { zipOfFiles, zipOfParts } from './archive.ts';

const LOGS = '/sdn/v2.0/logs';
const OWN_LOGS = `${LOGS}/own`;
const MAX_WAITING = 100;

const LEVELS: readonly LogLevel[] = ['debug', 'info', 'warn', 'error'];
const levelSchema = (options: object = {}) =>
  Type.Unsafe<LogLevel>({ type: 'string', enum: LEVELS, ...options });
const Levels = Type.Object({
  log_levels: Type.Object({ level: levelSchema(), apps: Type.Record(Type.String(), levelSchema()) }),
});
const Line = Type.Object({
  sequence: Type.Integer(),
  time: Type.String(),
  level: levelSchema(),
  app: Type.Optional(Type.String()),
  msg: Type.String(),
  fields: Type.Object({}, { additionalProperties: true }),
});

function lineJson({ sequence, level, app, json }: LogLine): Static<typeof Line> {
  const { time, msg = '', level: _level, app: _app, ...fields } = JSON.parse(json);
  return { sequence, time, level, app, msg, fields };
}

/** A member that cannot give its logs is named in the archive, with the reason. */
async function logsOfPeer(team: Team, uid: string): Promise<[string, Readable | string]> {
  try {
    const { status, body } = await team.call(uid, { method: 'GET', path: OWN_LOGS });
    return status === 200 ? [`${uid}.zip`, body] : [`${uid}.txt`, body];
  } catch (error) {
    return [`${uid}.txt`, messageOf(error)];
  }
}

export const logRoutes = component({
  name: 'log-routes',
  needs: { web: Web, logs: Logs, systems: Systems, apps: Apps, team: optional(Team) },
  activate({ web, logs, systems, apps, team }, { after, now }) {
    let waiting = 0;
    const untilLine = async (
      wanted: (line: LogLine) => boolean,
      seconds: number,
      signal: AbortSignal,
    ): Promise<void> => {
      if (waiting >= MAX_WAITING) {
        const message = `${MAX_WAITING} calls are waiting for log lines already. Try again.`;
        throw new CaravanError('throttled', 'too-many-followers', message, { details: { retryAfter: 5 } });
      }
      let wake = (): void => {};
      const ends = [logs.follow((line) => wanted(line) && wake()), after(seconds * 1000, () => wake())];
      waiting++;
      await new Promise<void>((resolve) => {
        wake = resolve;
        signal.addEventListener('abort', () => resolve());
      });
      waiting--;
      for (const each of ends) each.dispose();
    };

    web.route({
      method: 'GET',
      path: LOGS,
      summary: 'Download the log files, as a zip that holds a zip for each controller',
      access: 'admin',
      reply: 'application/zip',
      audit: () => ({ description: 'Downloaded the logs' }),
      async handle(_request, reply) {
        const stamp = new Date(now()).toISOString().replace(/[-:]|\.\d+/g, '');
        reply.header('Content-Disposition', `attachment; filename=caravan-logs-${stamp}.zip`);
        const { current } = team;
        const others = current
          ? await Promise.all(current.peers().map(({ uid }) => logsOfPeer(current, uid)))
          : [];
        return zipOfParts(
          new Map([[`${systems.self.uid}.zip`, await zipOfFiles(await logs.files())], ...others]),
        );
      },
    });
    web.route({
      method: 'GET',
      path: OWN_LOGS,
      summary: "Download this controller's log files alone",
      access: 'admin',
      hidden: true,
      reply: 'application/zip',
      handle: async () => zipOfFiles(await logs.files()),
    });
    web.route({
      method: 'GET',
      path: `${LOGS}/lines`,
      summary: 'Read or follow the latest log lines, oldest first',
      access: 'admin',
      query: Type.Object({
        app: Type.Optional(Type.String({ maxLength: 255 })),
        level: levelSchema({ default: 'debug', description: 'The lowest level wanted' }),
        after: Type.Optional(
          Type.Integer({ minimum: 0, description: 'The last sequence that you have seen' }),
        ),
        limit: Type.Integer({ default: 200, minimum: 1, maximum: 1000 }),
        wait: Type.Integer({
          default: 0,
          minimum: 0,
          maximum: 25,
          description: 'Seconds to wait if there is no line',
        }),
      }),
      reply: Type.Object({ log_lines: Type.Array(Line) }),
      async handle(request) {
        const { level, after: seen, limit, wait } = request.query;
        const app = request.query.app && (apps.find(request.query.app)?.id ?? request.query.app);
        const wanted = (line: LogLine): boolean =>
          (!app || line.app === app) &&
          line.sequence > (seen ?? 0) &&
          LEVELS.indexOf(line.level) >= LEVELS.indexOf(level);
        const read = (): LogLine[] => logs.recent(app || undefined).filter(wanted);
        if (wait > 0 && read().length === 0) await untilLine(wanted, wait, request.signal);
        return {
          log_lines: (seen === undefined ? read().slice(-limit) : read().slice(0, limit)).map(lineJson),
        };
      },
    });
    web.route({
      method: 'GET',
      path: `${LOGS}/levels`,
      summary: 'Get the log level, and its exceptions by app',
      reply: Levels,
      handle: () => ({ log_levels: logs.levels }),
    });
    web.route({
      method: 'PUT',
      path: `${LOGS}/levels`,
      summary: "Change the log level, or the given apps' levels, until the next start",
      body: Type.Object({
        log_levels: Type.Object(
          {
            level: Type.Optional(levelSchema()),
            apps: Type.Optional(
              Type.Record(Type.String(), Type.Union([levelSchema(), Type.Null()]), {
                description: 'Null removes an exception',
              }),
            ),
          },
          { additionalProperties: false },
        ),
      }),
      reply: Levels,
      audit: ({ body }) => ({ data: body.log_levels }),
      handle({ body: { log_levels: change } }) {
        const byApp = new Map(Object.entries(logs.levels.apps));
        for (const [app, level] of Object.entries(change.apps ?? {})) {
          if (level) byApp.set(apps.get(app).id, level);
          else byApp.delete(apps.find(app)?.id ?? app);
        }
        logs.setLevels({ level: change.level ?? logs.levels.level, apps: Object.fromEntries(byApp) });
        return { log_levels: logs.levels };
      },
    });
  },
});
