import { closeSync, existsSync, fstatSync, mkdirSync, openSync, renameSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf } from '@caravan/sdk';

const MAX_BYTES = 10 * 1024 * 1024;
const FILES = 5;

/**
 * `caravan.log`, and before it `caravan.1.log` to `caravan.4.log`. Rotation libraries write asynchronously, which
 * loses the lines that matter most: those before a crash or an endless loop.
 */
export class LogFile {
  /** Why the last line could not be written. */
  problem: string | undefined;
  #descriptor: number | undefined;
  #size = 0;
  /** Whether a full disk took only a part of the last line. */
  #torn = false;

  constructor(
    private readonly folder: string,
    private readonly maxBytes = MAX_BYTES,
  ) {}

  /** Newest first. */
  paths(): string[] {
    return Array.from({ length: FILES }, (_, age) => this.#path(age)).filter((path) => existsSync(path));
  }

  /** Never throws. */
  write(line: string): void {
    try {
      const bytes = Buffer.from(this.#torn ? `\n${line}` : line);
      let descriptor = this.#descriptor ?? this.#open();
      if (this.#size > 0 && this.#size + bytes.length > this.maxBytes) descriptor = this.#rotate(descriptor);
      const written = writeSync(descriptor, bytes);
      this.#size += written;
      this.#torn = written < bytes.length;
      this.problem = undefined;
    } catch (error) {
      this.problem = `The log cannot be written to ${this.folder}: ${messageOf(error)}`;
    }
  }

  #open(): number {
    mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    this.#descriptor = openSync(this.#path(0), 'a', 0o600);
    this.#size = fstatSync(this.#descriptor).size;
    return this.#descriptor;
  }

  #rotate(descriptor: number): number {
    this.#descriptor = undefined;
    closeSync(descriptor);
    for (let age = FILES - 1; age > 0; age--)
      if (existsSync(this.#path(age - 1))) renameSync(this.#path(age - 1), this.#path(age));
    return this.#open();
  }

  #path(age: number): string {
    return join(this.folder, age === 0 ? 'caravan.log' : `caravan.${age}.log`);
  }
}
