interface ShippedEntry {
  readonly id: string;
  /** The controller does not start without it, and it cannot be stopped. */
  readonly essential?: boolean;
}

/** The plugins that come with Caravan, in start order. They stop in reverse. */
export const SHIPPED_APPS: readonly ShippedEntry[] = [
  { id: 'caravan.persistence', essential: true },
  { id: 'caravan.config', essential: true },
  { id: 'caravan.support', essential: true },
  { id: 'caravan.alerts', essential: true },
  { id: 'caravan.audit', essential: true },
  { id: 'caravan.web', essential: true },
  { id: 'caravan.auth', essential: true },
  { id: 'caravan.admin', essential: true },
  { id: 'caravan.teaming', essential: true },
  { id: 'caravan.backup' },
  { id: 'caravan.privileged' },
  { id: 'caravan.controller', essential: true },
  { id: 'caravan.devices' },
  { id: 'caravan.driver-generic' },
  { id: 'caravan.driver-ovs' },
  { id: 'caravan.driver-hp' },
  { id: 'caravan.metrics' },
  { id: 'caravan.link-discovery' },
  { id: 'caravan.node-discovery' },
  { id: 'caravan.topology' },
  { id: 'caravan.path-daemon' },
  { id: 'caravan.path-diagnostics' },
  { id: 'caravan.console' },
];
