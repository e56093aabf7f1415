import { CaravanError, component, type Static, Type, Web } from '@caravan/sdk';
import type { ScheduledJob } from './scheduled-job.ts';
import { Jobs } from './scheduler.ts';

const JOBS = '/sdn/v2.0/jobs';

const JobJson = Type.Object({
  app: Type.String(),
  name: Type.String(),
  schedule: Type.String(),
  next: Type.Optional(Type.String()),
  running: Type.Boolean(),
  runs: Type.Integer(),
  failures: Type.Integer(),
  skipped: Type.Integer({ description: 'Turns that came while a run went on' }),
  last: Type.Optional(
    Type.Object({ ts: Type.String(), duration_ms: Type.Number(), error: Type.Optional(Type.String()) }),
  ),
});

function jobJson({
  owner,
  job,
  timetable,
  due,
  running,
  runs,
  failures,
  skipped,
  last,
}: ScheduledJob): Static<typeof JobJson> {
  return {
    app: owner.app.id,
    name: job.name,
    schedule: timetable.text,
    next: Number.isFinite(due) ? new Date(due).toISOString() : undefined,
    running,
    runs,
    failures,
    skipped,
    last: last && { ts: new Date(last.start).toISOString(), duration_ms: last.duration, error: last.error },
  };
}

export const jobRoutes = component({
  name: 'job-routes',
  needs: { web: Web, jobs: Jobs },
  activate({ web, jobs }) {
    web.route({
      method: 'GET',
      path: JOBS,
      summary: "List apps' periodic jobs",
      reply: Type.Object({ jobs: Type.Array(JobJson) }),
      handle: () => ({ jobs: jobs.list().map(jobJson) }),
    });
    web.route({
      method: 'POST',
      path: `${JOBS}/:app/:name/run`,
      summary: 'Start a job now',
      status: 202,
      reply: Type.Object({ job: JobJson }),
      handle({ params: { app, name } }) {
        const found = jobs.list().find(({ owner, job }) => owner.app.id === app && job.name === name);
        if (!found) throw new CaravanError('not-found', 'no-job', `No such job: ${name} of ${app}`);
        if (!found.start()) throw new CaravanError('conflict', 'job-running', `${name} is running already.`);
        return { job: jobJson(found) };
      },
    });
  },
});
