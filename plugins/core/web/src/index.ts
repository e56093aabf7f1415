import {
  Apps,
  AuditLog,
  Authenticator,
  component,
  Host,
  many,
  optional,
  perComponent,
  RequestGate,
  type Route,
  Web,
  WebMonitor,
} from '@caravan/sdk';
import { Auditor } from './auditor.ts';
import { ServerCertificate } from './certificate.ts';
import { addCertificateRoutes } from './certificate-routes.ts';
import { Dispatcher } from './dispatcher.ts';
import { Endpoint, type Owner } from './endpoint.ts';
import { addDocuments, addProbes } from './own-routes.ts';
import { readinessOf } from './readiness.ts';
import { RouteTable } from './route-table.ts';
import { serve } from './server.ts';

function webFor(owner: Owner, table: RouteTable<Endpoint>, url: string, certificate: ServerCertificate): Web {
  return {
    url,
    get fingerprint() {
      return certificate.current.fingerprint256;
    },
    route(route) {
      const endpoint = new Endpoint(route as unknown as Route, owner);
      const withdraw = table.add(endpoint);
      return owner.scope.defer(() => {
        withdraw();
        endpoint.remove();
      });
    },
  };
}

export default component({
  name: 'server',
  provides: Web,
  needs: {
    host: Host,
    apps: Apps,
    authenticators: many(Authenticator),
    gate: optional(RequestGate),
    auditLog: optional(AuditLog),
  },
  async activate({ host, apps, authenticators, gate, auditLog }, context) {
    const { app, id, scope, log, provide } = context;
    const table = new RouteTable<Endpoint>();
    const checkReady = readinessOf(host, apps);
    const dispatcher = new Dispatcher(
      table,
      authenticators,
      gate,
      new Auditor(auditLog, context),
      checkReady,
      log,
    );
    const certificate = await ServerCertificate.load(host);
    const url = await serve(host, certificate, dispatcher, scope);

    const own = webFor({ app, id, scope, log, run: (callback) => callback() }, table, url, certificate);
    addProbes(own, checkReady);
    addCertificateRoutes(own, certificate);
    provide(WebMonitor, { statistics: () => dispatcher.traffic.statistics(apps) });
    addDocuments(own, host, () => table.list());
    host.announce(`REST API: ${url}/sdn/v2.0`);
    return perComponent((consumer) => webFor(consumer, table, url, certificate));
  },
});
