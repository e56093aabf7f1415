import { token } from '@caravan/kernel/model';

export interface DebianPackage {
  readonly name: string;
  readonly version: string;
}

/**
 * Installs the `.deb` files that an app ships, through the admin helper. `path` is the file's place in the app's
 * zip. Both calls resolve when dpkg has finished, and throw `unavailable` if no helper is running.
 */
export interface DebianPackages {
  /** Does nothing if that very file is installed already. */
  install(path: string): Promise<DebianPackage>;
  /** Undefined if this app has installed nothing from that path. Removing is the app's own duty. */
  remove(path: string): Promise<DebianPackage | undefined>;
}

export const DebianPackages = token<DebianPackages>('caravan.debian-packages');
