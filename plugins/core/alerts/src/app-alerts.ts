import { Alerts, type AppEventType, Apps, component, Host } from '@caravan/sdk';

const OUTCOMES: Partial<Record<AppEventType, string>> = {
  FAILED: 'failed and was disabled',
  FAULT: 'had a fault',
  UPGRADE_FAILED: 'could not be changed to another version, and keeps the one it had',
};

export const appAlerts = component({
  name: 'app-alerts',
  needs: { alerts: Alerts, apps: Apps, host: Host },
  activate({ alerts, apps, host }) {
    alerts.topic('apps', 'Faults of apps, and upgrades that failed');
    alerts.topic('system', 'Crashes of the controller, and safe mode');
    const { lastCrash, safeMode } = host;
    if (lastCrash) {
      const description = `The controller was restarted after a crash: ${lastCrash.message}`;
      alerts.raise({ topic: 'system', severity: 'CRITICAL', subject: lastCrash.appId, description });
    }
    if (safeMode) {
      const description = 'The controller kept crashing and is in safe mode: only shipped apps run.';
      alerts.raise({ topic: 'system', severity: 'CRITICAL', description });
    }
    apps.onEvent(({ type, app, failure }) => {
      const outcome = OUTCOMES[type];
      if (!outcome) return;
      const place = failure?.component ? ` (in ${failure.component})` : '';
      alerts.raise({
        topic: 'apps',
        severity: type === 'FAILED' ? 'CRITICAL' : 'WARNING',
        subject: app.id,
        description: `${app.id} ${app.version} ${outcome}${failure ? `: ${failure.message}${place}` : ''}`,
      });
    });
  },
});
