import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { LAUNCH_FD, type Launch, NOTES_FD, type Note, type Verdict } from './protocol.ts';

export type Ending =
  | { readonly type: 'exit'; readonly code: number }
  | { readonly type: 'restart' }
  | { readonly type: 'crash'; readonly verdict: Verdict; readonly booted: boolean };

/** This code runs from `dist/cli`. */
const ENTRY = fileURLToPath(new URL('./controller.js', import.meta.url));
/** Under so high a limit, V8 would let the heap reach four times its live size before it collects. */
const HEAP_GROWTH = '--heap-growing-percent=40';
/** One for each spare core. On a small machine, Node's four would crowd out the event loop during a collection. */
const HELPER_THREADS = `--v8-pool-size=${Math.min(4, Math.max(1, availableParallelism() - 1))}`;

/** One run of the controller, as the supervisor sees it. */
export class ControllerProcess {
  readonly #child: ChildProcess;
  #booted = false;
  #restart: boolean | undefined;
  #suspect: Verdict | undefined;
  #verdict: Verdict | undefined;

  constructor(launch: Launch, onNote: (note: Note) => void) {
    // The watchdog enforces the limit, since it can name an app. V8's own is a backstop, far enough above it.
    const heap = `--max-old-space-size=${Math.round(launch.settings.maxMemory * 1.5) + 512}`;
    this.#child = spawn(process.execPath, [...process.execArgv, heap, HEAP_GROWTH, HELPER_THREADS, ENTRY], {
      stdio: ['inherit', 'inherit', 'inherit', 'pipe', 'pipe'],
    });
    // Either pipe fails only when the process has ended, which `ended` reports.
    (this.#child.stdio[LAUNCH_FD] as Writable).on('error', () => {}).end(JSON.stringify(launch));
    createInterface(this.#child.stdio[NOTES_FD] as Readable)
      .on('error', () => {})
      .on('line', (line) => {
        const note = parseNote(line);
        if (!note) return;
        this.#hear(note);
        onNote(note);
      });
  }

  signal(name: NodeJS.Signals): void {
    this.#child.kill(name);
  }

  async ended(): Promise<Ending> {
    const [code, signal] = (await once(this.#child, 'close')) as [number | null, string | null];
    if (this.#restart !== undefined && code !== null && !this.#verdict)
      return this.#restart ? { type: 'restart' } : { type: 'exit', code };
    const problem = signal ? `was ended by ${signal}` : `ended unasked, with exit code ${code}`;
    const verdict: Verdict = this.#verdict ?? this.#suspect ?? { code: 'crashed', problem };
    const { culprit, stack } = verdict.culprit ? verdict : (this.#suspect ?? verdict);
    return { type: 'crash', verdict: { ...verdict, culprit, stack }, booted: this.#booted };
  }

  #hear(note: Note): void {
    if (note.type === 'booting') this.#booted = true;
    else if (note.type === 'leaving') this.#restart = note.restart;
    else if (note.type === 'suspect') this.#suspect = note.verdict;
    else if (note.type === 'verdict') {
      this.#verdict ??= note.verdict;
      this.signal('SIGKILL');
    }
  }
}

function parseNote(line: string): Note | undefined {
  try {
    return JSON.parse(line);
  } catch {
    // The process was killed in the middle of the line.
    return undefined;
  }
}
