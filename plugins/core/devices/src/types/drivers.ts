import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { type Consumer, type DeviceDriver, type Disposable, type Host, messageOf } from '@caravan/sdk';
import { xmlError } from '../errors.ts';
import type { Environment } from '../settings.ts';
import { Catalog, type Driver } from './catalog.ts';
import { type Definition, readDefinitions } from './definitions.ts';

const MAX_FILE_BYTES = 1 << 20;
const UPGRADE_CHECK_MS = 250;

/** The drivers that are running, and the catalog that they make. */
export class Drivers {
  catalog = new Catalog([]);
  onChange: () => void = () => {};
  #drivers: readonly Driver[] = [];
  /** Those of an app that is being upgraded. They serve until the new version's come, so no flow is disturbed. */
  readonly #retiring = new Set<Driver>();

  constructor(
    private readonly environment: Environment,
    private readonly host: Host,
  ) {}

  async register(owner: Consumer, { files, classes = {} }: DeviceDriver): Promise<Disposable> {
    const definitions = (await Promise.all(files.map((file) => load(owner.app.folder, file)))).flat();
    const driver: Driver = { owner, definitions, classes };
    const others = this.#drivers.filter(
      (other) => !this.#retiring.has(other) || other.owner.app.id !== owner.app.id,
    );
    const catalog = new Catalog(others, driver);
    const registration = owner.scope.defer(() => this.#retire(driver, owner));
    this.#use([...others, driver], catalog);
    return registration;
  }

  #retire(driver: Driver, owner: Consumer): void {
    const { scope, app } = this.environment;
    this.#retiring.delete(driver);
    if (!this.#drivers.includes(driver) || scope.disposed) return;
    if (owner.scope.disposed && owner.app.state === 'UPGRADING') {
      this.#retiring.add(driver);
      this.environment.after(UPGRADE_CHECK_MS, () => this.#retire(driver, owner));
      return;
    }
    this.#drivers = this.#drivers.filter((other) => other !== driver);
    // When the controller or this app stops, the switches keep the flows that their drivers gave them.
    const isShutdown = !this.host.started && owner.scope.disposed && owner.app.state === 'ACTIVE';
    if (!isShutdown && app.state === 'ACTIVE') this.#use(this.#drivers, new Catalog(this.#drivers));
  }

  #use(drivers: readonly Driver[], catalog: Catalog): void {
    this.#drivers = drivers;
    this.catalog = catalog;
    this.onChange();
  }
}

async function load(folder: string, file: string): Promise<Definition[]> {
  const bytes = await readFile(resolve(folder, file)).catch((error: unknown) => {
    throw xmlError({ file, line: 1 }, `The file cannot be read; is it in assets/? ${messageOf(error)}`);
  });
  if (bytes.length > MAX_FILE_BYTES) throw xmlError({ file, line: 1 }, 'A file has at most 1 MiB. Split it.');
  return readDefinitions(bytes, file);
}
