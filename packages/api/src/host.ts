import { token } from '@caravan/kernel/model';
import type { CassandraSettings } from './cassandra.ts';
import type { EtcdSettings } from './team.ts';

/** Why the process before this one ended without being asked to. */
export interface Crash {
  readonly code: 'endless-loop' | 'out-of-memory' | 'crashed';
  readonly message: string;
  /** The app at fault, where one could be named. */
  readonly appId?: string;
  /** ISO 8601. */
  readonly time: string;
}

/** How this controller was started. */
export interface Host {
  readonly version: string;
  /** Absolute. A shipped plugin keeps its files in a subfolder named after it. */
  readonly dataDir: string;
  /** Absent if the store is embedded. */
  readonly cassandra?: CassandraSettings;
  /** Absent for a standalone controller. */
  readonly etcd?: EtcdSettings;
  /** Encrypts the credentials for devices. Absent unless the operator gave one. */
  readonly deviceSecret?: string;
  /** The address to listen on. */
  readonly bind: string;
  /** The HTTPS port; 0 picks a free one. */
  readonly port: number;
  /** 0 picks a free one. */
  readonly openflowPorts: readonly number[];
  /** Where switches connect over TLS, with the paths of its PEM files. Undefined if TLS is off. */
  readonly openflowTls?: {
    readonly port: number;
    readonly key: string;
    readonly certificate: string;
    readonly ca: string;
  };
  /** The account to create when there is none. Without a password, one is made and announced. */
  readonly firstAdmin: { readonly user: string; readonly password?: string };
  /** True once the store works and all apps have been started, until shutdown begins. */
  readonly started: boolean;
  /** True after a crash loop: only shipped apps were started. */
  readonly safeMode: boolean;
  /** Undefined unless the supervisor started this process because the last one crashed. */
  readonly lastCrash: Crash | undefined;
  /** Tells the person who started the controller. It goes to the terminal and never to the log. */
  announce(line: string): void;
  /**
   * Returns at once; then all apps are stopped in order, and the supervisor starts a new process on the same
   * ports. It also ends safe mode. The reason is announced, as in "Restarting: to restore a backup".
   * Throws `still-starting` until the controller is ready.
   */
  restart(reason: string): void;
}

export const Host = token<Host>('caravan.host');
