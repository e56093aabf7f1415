import { Apps, component, setting } from '@caravan/sdk';

export default component({
  name: 'main',
  // The component runs while every service named here is available.
  needs: { apps: Apps },
  // Operators can change these while it runs.
  config: { greeting: setting.text({ default: 'Hello', description: 'What the app says when it starts' }) },

  // Listeners, timers and routes registered here end with the component, so there is nothing to undo.
  activate({ apps }, { app, config, log }) {
    log.info(`${config.greeting} from ${app.name} ${app.version}`);
    apps.onEvent((event) => log.info(`${event.app.id} is ${event.type}`));
  },
});
