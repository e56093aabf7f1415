import { once } from 'node:events';
import { appendFileSync, chownSync, mkdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { isIP } from 'node:net';
import { dirname, join } from 'node:path';
import { decodeText, fingerprintOf } from '@caravan/kernel/archive';
import { messageOf } from '@caravan/kernel/model';
import { Command, InvalidArgumentError } from 'commander';
import { TeamAddress } from './address.ts';
import { Packages } from './packages.ts';
import { helperServer } from './server.ts';

interface Options {
  readonly data: string;
  readonly trust: string[];
  readonly socket: string;
  readonly state: string;
  readonly root: string;
  readonly teamAddress?: string;
  readonly teamInterface?: string;
}

function cidr(written: string): string {
  const [, address = ''] = /^(.*)\/\d{1,3}$/.exec(written) ?? [];
  if (isIP(address)) return written;
  throw new InvalidArgumentError('Give an address with its prefix length, such as 10.0.0.10/24.');
}

async function serve({
  data,
  trust,
  socket,
  state,
  root,
  teamAddress,
  teamInterface,
}: Options): Promise<void> {
  if (process.getuid?.() !== 0) throw new Error('it has to run as root.');
  if (!teamAddress !== !teamInterface)
    throw new Error('give both or neither of --team-address and --team-interface.');
  const trusted = trust.map((file) => fingerprintOf(decodeText(readFileSync(file), file)));
  const { uid, gid } = statSync(data);
  mkdirSync(state, { recursive: true, mode: 0o700 });
  const audit = (entry: object): void => {
    const line = `${JSON.stringify({ time: new Date().toISOString(), ...entry })}\n`;
    process.stdout.write(line);
    appendFileSync(join(state, 'audit.log'), line);
  };
  const server = helperServer(
    { data, trusted },
    new Packages(state, root),
    new TeamAddress(teamAddress, teamInterface),
    audit,
  );

  mkdirSync(dirname(socket), { recursive: true });
  if (statSync(socket, { throwIfNoEntry: false })?.isSocket()) rmSync(socket);
  // Closed to others from its first moment, and then handed to whoever owns the controller's data.
  const umask = process.umask(0o177);
  await once(server.listen(socket), 'listening').finally(() => process.umask(umask));
  chownSync(socket, uid, gid);
  // A dpkg that is under way is left to finish.
  for (const signal of ['SIGTERM', 'SIGINT']) process.once(signal, () => server.close());
  console.log(`The admin helper is listening on ${socket}`);
}

new Command('caravan-admin-helper')
  .description(
    "Does for a controller the two things that need root: apps' Debian packages, and the team's address",
  )
  .requiredOption('--data <DIR>', "the controller's data folder; only its owner may connect")
  .option(
    '--trust <KEY.pub>',
    'install packages from apps signed with this key; repeatable',
    (file, all: string[]) => [...all, file],
    [],
  )
  .option('--socket <PATH>', 'where to listen', '/run/caravan-admin-helper/socket')
  .option('--state <DIR>', 'where to keep its list of packages and its logs', '/var/lib/caravan-admin-helper')
  .option('--root <DIR>', "dpkg's root folder", '/')
  .option('--team-address <CIDR>', 'the address to take while the controller leads its team', cidr)
  .option('--team-interface <NAME>', 'the interface for that address')
  .action(serve)
  .parseAsync()
  .catch((error: unknown) => {
    console.error(`caravan-admin-helper: ${messageOf(error)}`);
    process.exitCode = 1;
  });
