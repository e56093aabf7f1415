import { type Apps, CaravanError, type Host } from '@caravan/sdk';

/** Throws a 503 unless all apps have been started and the essential ones work. */
export type CheckReady = () => Promise<void>;

export function readinessOf(host: Host, apps: Apps): CheckReady {
  return async () => {
    const essential = apps.list().flatMap((app) => (app.essential ? [app.id] : []));
    const health = await Promise.all(essential.map((id) => apps.health(id)));
    const critical = essential.filter((_id, index) => health[index]?.status === 'CRITICAL');
    if (critical.length > 0) {
      // The reasons may name files and servers, and the caller may have no token.
      const message = `Critical: ${critical.join(', ')}. GET /sdn/v2.0/apps/${critical[0]}/health says why.`;
      throw new CaravanError('unavailable', 'not-ready', message, { details: { critical } });
    }
    if (!host.started)
      throw new CaravanError(
        'unavailable',
        'not-ready',
        'The controller is starting or stopping. Try again.',
      );
  };
}
