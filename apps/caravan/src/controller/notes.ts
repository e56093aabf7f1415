import { writeSync } from 'node:fs';
import { NOTES_FD, type Note } from '../supervisor/protocol.ts';

/** Tells the supervisor at once, from any thread, and without the event loop. */
export function tell(note: Note): void {
  try {
    writeSync(NOTES_FD, `${JSON.stringify(note)}\n`);
  } catch {
    // The supervisor is gone, and the watchdog is about to end this process.
  }
}
