export interface RestOptions {
  /** Undefined and empty values are left out. */
  readonly query?: Readonly<Record<string, string | number | boolean | undefined>>;
  readonly headers?: Readonly<Record<string, string>>;
  readonly signal?: AbortSignal;
}

/** What a failed call rejects with. */
export interface RestFailure extends Error {
  /** 0 if the controller could not be reached. */
  readonly status: number;
  readonly code: string;
  readonly details: Readonly<Record<string, unknown>>;
}

/**
 * Calls this controller as the user who is logged in. A path that starts with `/sdn/` or `/api/` is used as
 * it is; any other is under `/sdn/v2.0`. A string or Blob is sent as it is, and any other body as JSON.
 */
export interface Rest {
  get<T = unknown>(path: string, options?: RestOptions): Promise<T>;
  post<T = unknown>(path: string, body?: unknown, options?: RestOptions): Promise<T>;
  put<T = unknown>(path: string, body?: unknown, options?: RestOptions): Promise<T>;
  delete<T = unknown>(path: string, body?: unknown, options?: RestOptions): Promise<T>;
  /** Gives a successful response unread, for its headers or a body that is not JSON. */
  send(method: string, path: string, body?: unknown, options?: RestOptions): Promise<Response>;
  /** Saves a reply as a file. */
  download(path: string, fileName: string, options?: RestOptions): Promise<void>;
}

/** The controller's event stream. Each call returns the function that ends the subscription. */
export interface Events {
  on<T = unknown>(topic: string, listener: (data: T) => unknown): () => void;
  /** Events may have been missed: load the state again. */
  onReset(listener: () => unknown): () => void;
}

export interface User {
  readonly name: string;
  readonly role: 'admin' | 'read-only';
}
