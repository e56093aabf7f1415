// Preload for `caravan start`. While the file KILL_COUNTDOWN holds a number, each step lowers it, and the step that
// takes it to zero ends supervisor and controller with kill -9. A step is a change to the kernel's files, or a call
// of the global `step` by an app.
const fs = require('node:fs');
const { syncBuiltinESMExports } = require('node:module');
const { join } = require('node:path');

const countdown = process.env.KILL_COUNTDOWN;
const watched = join(process.env.CARAVAN_DATA, 'apps');
const kill = process.kill.bind(process);

globalThis.step = (name) => {
  if (!fs.existsSync(countdown)) return;
  const left = Number(fs.readFileSync(countdown, 'utf8')) - 1;
  if (left > 0) return fs.writeFileSync(countdown, String(left));
  fs.unlinkSync(countdown);
  fs.writeSync(1, `Killed after ${name}\n`);
  kill(process.ppid, 'SIGKILL');
  kill(process.pid, 'SIGKILL');
};

// A sync is no step: it makes no difference to what kill -9 leaves.
function stepAfter(holder, name, pathOf = ([path]) => path, changed = () => true) {
  const real = holder[name];
  holder[name] = async function (...args) {
    const result = await real.apply(this, args);
    const path = String(pathOf(args));
    if (!path.startsWith(watched) || !changed(args, result)) return result;
    if (name === 'open') stepAfter(result, 'writeFile', () => path);
    globalThis.step(`${name} ${path.slice(watched.length + 1)}`);
    return result;
  };
}

for (const name of ['writeFile', 'copyFile', 'rename', 'rm', 'rmdir', 'unlink']) stepAfter(fs.promises, name);
stepAfter(fs.promises, 'mkdir', undefined, ([, options], made) => made !== undefined || !options?.recursive);
stepAfter(fs.promises, 'open', undefined, ([, flags = 'r']) => flags !== 'r');
syncBuiltinESMExports();
