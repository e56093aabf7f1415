import { CaravanError, component, perComponent, Scheduler, token } from '@caravan/sdk';
import { isName, NAME_RULE } from '../names.ts';
import { ScheduledJob } from './scheduled-job.ts';
import { timetableOf } from './timetable.ts';

const MAX_PER_APP = 1000;

export interface Jobs {
  list(): ScheduledJob[];
}

export const Jobs = token<Jobs>('caravan.support.jobs');

export const scheduler = component({
  name: 'scheduler',
  provides: { scheduler: Scheduler, jobs: Jobs },
  activate(_needs, context) {
    const jobs = new Set<ScheduledJob>();
    return {
      jobs: { list: () => [...jobs] },
      scheduler: perComponent<Scheduler>((consumer) => ({
        schedule(job) {
          const app = consumer.app.id;
          if (!isName(job.name) || typeof job.run !== 'function')
            throw new CaravanError(
              'invalid',
              'bad-job',
              `A job needs a function "run", and a name. ${NAME_RULE}`,
            );
          const own = [...jobs].filter(({ owner }) => owner.app.id === app);
          if (own.some((each) => each.job.name === job.name))
            throw new CaravanError('conflict', 'job-exists', `${app} has a job named ${job.name} already.`);
          if (own.length >= MAX_PER_APP)
            throw new CaravanError(
              'invalid',
              'too-many-jobs',
              `${app} has ${MAX_PER_APP} jobs already. Let one job do more.`,
            );
          const scheduled = new ScheduledJob(job, timetableOf(job, context.now()), consumer, context);
          jobs.add(scheduled);
          return consumer.scope.defer(() => {
            jobs.delete(scheduled);
            scheduled.stop();
          });
        },
      })),
    };
  },
});
