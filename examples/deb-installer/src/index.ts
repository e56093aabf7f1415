import { component, DebianPackages, type Health, messageOf } from '@caravan/sdk';

const PACKAGE = 'assets/caravan-probe.deb';

export default component({
  name: 'installer',
  needs: { packages: DebianPackages },
  activate({ packages }, { app, log, addHealthCheck, onDeactivate }) {
    // Not awaited, since dpkg can take longer than an activation may. If the package is there, nothing happens.
    let health: Health = { status: 'OK', reason: 'The package is being installed' };
    packages.install(PACKAGE).then(
      ({ name, version }) => {
        health = { status: 'OK', reason: `${name} ${version} is installed` };
      },
      (error: unknown) => {
        health = { status: 'CRITICAL', reason: messageOf(error) };
      },
    );
    addHealthCheck(() => health);

    // The package stays over an upgrade, and while the controller restarts.
    onDeactivate(() => {
      if (app.state !== 'DISABLING' && app.state !== 'UNINSTALLING') return;
      packages
        .remove(PACKAGE)
        .catch((err: unknown) => log.error({ err }, 'The package could not be removed'));
    });
  },
});
