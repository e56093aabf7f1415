// The controller process. Only the supervisor starts it.
import { closeSync, readFileSync } from 'node:fs';
import { LAUNCH_FD, type Launch } from '../supervisor/protocol.ts';
import { keepTicksQuick } from './quick-ticks.ts';
import { runController } from './run.ts';

keepTicksQuick();
const launch: Launch = JSON.parse(readFileSync(LAUNCH_FD, 'utf8'));
closeSync(LAUNCH_FD);
await runController(launch);
