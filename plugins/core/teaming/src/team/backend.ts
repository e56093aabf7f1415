import { component, Host, Systems, token, Web } from '@caravan/sdk';
import { EtcdGateway } from '../kv/etcd-gateway.ts';
import { EtcdKv } from '../kv/etcd-kv.ts';
import type { Kv } from '../kv/kv.ts';
import { MemoryKv } from '../kv/memory-kv.ts';
import { Membership } from './membership.ts';

/** The version of all that is stored in etcd. It is part of every key. */
const FORMAT = 1;
/** How long the start waits for etcd, so that a healthy controller is never seen suspended. */
const FIRST_CONTACT_MS = 3000;

export interface Backend {
  /** Absent without etcd. */
  readonly membership?: Membership;
  /** The store for apps' coordination. Throws while this controller is suspended. */
  reach(): Kv;
}

export const Backend = token<Backend>('caravan.teaming.backend');

export const backend = component({
  name: 'backend',
  provides: Backend,
  needs: { host: Host, systems: Systems, web: Web },
  async activate({ host: { etcd, bind }, systems, web }, { scope, log, addHealthCheck }): Promise<Backend> {
    if (!etcd) {
      const kv = new MemoryKv();
      return { reach: () => kv };
    }
    for (const url of etcd.urls.filter((each) => /^http:\/\/(?!127\.|localhost\b|\[::1\])/.test(each))) {
      log.warn(
        `${url} is not encrypted, and whoever can reach it can act as a member. Use https and --etcd-cert.`,
      );
    }
    const gateway = new EtcdGateway(etcd);
    scope.defer(() => gateway.close());
    const root = `${etcd.prefix}/${FORMAT}/`;
    const forApps = new EtcdKv(gateway, root);
    const { uid, version } = systems.self;
    const port = Number(new URL(web.url).port || 443);
    // A member's own entry in the team may be older than its --bind.
    const address = (): string => (bind === '0.0.0.0' || bind === '::' ? systems.self.address : bind);
    const describe = () => ({ uid, version, port, address: address(), certificate: web.fingerprint });
    const membership = new Membership(new EtcdKv(gateway, root), describe, log);
    membership.start(scope);
    addHealthCheck(() => {
      const { suspension } = membership;
      return suspension ? { status: 'CRITICAL', reason: `Suspended: ${suspension}.` } : { status: 'OK' };
    });
    await membership.until(() => membership.lease !== undefined, FIRST_CONTACT_MS);
    return {
      membership,
      reach() {
        membership.requireQuorum();
        return forApps;
      },
    };
  },
});
