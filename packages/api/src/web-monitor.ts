import { token } from '@caravan/kernel/model';

/** The requests to one app's routes that got one class of status. */
export interface RequestTotals {
  /** Undefined for paths that no route serves. */
  readonly app: string | undefined;
  /** Such as `2xx`. */
  readonly status: string;
  readonly requests: number;
  /** Together, each from its arrival until its reply began. */
  readonly milliseconds: number;
}

export interface WebMonitor {
  /** Since the server started. Apps that have been uninstalled are left out. */
  statistics(): RequestTotals[];
}

export const WebMonitor = token<WebMonitor>('caravan.web-monitor');
