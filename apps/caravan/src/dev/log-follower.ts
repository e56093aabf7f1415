import { setTimeout as sleep } from 'node:timers/promises';
import type { Client } from '../client/client.ts';
import { hasCode } from '../failure.ts';
import type { Reporter, RestLogLine } from './reporter.ts';

const RETRY_MS = 1000;

/** Shows one app's log, and outlasts a restart of the controller. */
export class LogFollower {
  #stopped = false;

  private constructor(
    private readonly client: Client,
    readonly app: string,
    private readonly reporter: Reporter,
  ) {}

  /** Resolves once it knows where the log ends, so that no later line is missed. */
  static async start(client: Client, app: string, reporter: Reporter): Promise<LogFollower> {
    const follower = new LogFollower(client, app, reporter);
    const [last] = await follower.#read({ limit: '1' });
    void follower.#follow(last?.sequence ?? 0);
    return follower;
  }

  stop(): void {
    this.#stopped = true;
  }

  async #read(query: Record<string, string>): Promise<RestLogLine[]> {
    const path = `/logs/lines?${new URLSearchParams({ app: this.app, ...query })}`;
    return (await this.client.call<{ log_lines: RestLogLine[] }>('GET', path)).log_lines;
  }

  async #follow(from: number): Promise<void> {
    let after = from;
    let failing = false;
    while (!this.#stopped) {
      try {
        for (const line of await this.#read({ after: String(after), wait: '25', limit: '1000' })) {
          if (!this.#stopped) this.reporter.log(line);
          after = line.sequence;
        }
        failing = false;
      } catch (error) {
        if (this.#stopped) return;
        if (!failing) this.reporter.problem(error);
        if (hasCode(error, 'login-expired')) return;
        failing = true;
        await sleep(RETRY_MS);
      }
    }
  }
}
