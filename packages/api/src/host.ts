import { token } from '@caravan/kernel/model';

/** How this controller was started. */
export interface Host {
  readonly version: string;
  /** Absolute. A shipped plugin keeps its files in a subfolder named after it. */
  readonly dataDir: string;
  /** The address to listen on. */
  readonly bind: string;
  /** The HTTPS port; 0 picks a free one. */
  readonly port: number;
  /** 0 picks a free one. */
  readonly openflowPorts: readonly number[];
  /** The account to create when there is none. Without a password, one is made and announced. */
  readonly firstAdmin: { readonly user: string; readonly password?: string };
  /** True once all apps have been started, until shutdown begins. */
  readonly started: boolean;
  /** Tells the person who started the controller. It goes to the terminal and never to the log. */
  announce(line: string): void;
}

export const Host = token<Host>('caravan.host');
