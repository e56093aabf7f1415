import { setTimeout as sleep } from 'node:timers/promises';
import { untilWhole } from '../../test/system/support/form-team.ts';
import { OUTSIDE } from '../../test/system/team/hosts.ts';
import type { Member, Testbed } from '../../test/system/team/testbed.ts';
import { EmulatedSwitch } from '../packet-in/load/emulated-switch.ts';
import { OF_1_3 } from '../packet-in/load/wire.ts';

const PACKET_GAP_MS = 2;
const DEADLINE_MS = 30_000;

export interface Fault {
  readonly name: string;
  /** Gives the moment at which it struck. */
  strike(victim: Member, others: readonly Member[]): Promise<number>;
  mend(victim: Member): Promise<void>;
}

export const processDies: Fault = {
  name: 'The process dies',
  async strike({ controller }) {
    const pids = [controller.pid, controller.controllerPid];
    const at = performance.now();
    for (const pid of pids) process.kill(pid, 'SIGKILL');
    return at;
  },
  async mend({ controller }) {
    await controller.ended;
    await controller.start();
  },
};

export const hostGoesSilent: Fault = {
  name: 'The host goes silent',
  async strike({ host }, others) {
    // Taken before nft has started, so the figure errs on the long side.
    const at = performance.now();
    await host.cutOff([OUTSIDE, ...others.map((other) => other.host.address)]);
    return at;
  },
  mend: ({ host }) => host.mend(),
};

async function until(what: string, isDone: () => boolean | Promise<boolean>, gap: number): Promise<void> {
  const deadline = Date.now() + DEADLINE_MS;
  while (!(await isDone())) {
    if (Date.now() > deadline) throw new Error(`Waited ${DEADLINE_MS} ms for ${what}`);
    await sleep(gap);
  }
}

/** Offers a packet-in on each connection, again and again, and gives the moment of the first answer. */
async function firstAnswer(connections: readonly EmulatedSwitch[]): Promise<number> {
  const isAnswered = (): boolean => {
    for (const each of connections) each.probe();
    return connections.some(({ ready }) => ready);
  };
  await until('an answer to a packet-in', isAnswered, PACKET_GAP_MS);
  return Math.min(...connections.filter(({ ready }) => ready).map(({ readyAt }) => readyAt));
}

/** Milliseconds from the fault of a switch's master to another member's first answer. `dpid` is 1 to 255. */
export async function takeOver(bed: Testbed, victim: Member, fault: Fault, dpid: number): Promise<number> {
  const others = bed.members.filter((member) => member !== victim);
  const counters = { answered: 0, flooded: 0, flows: 0, packetOuts: 0, bytes: 0 };
  const connections: EmulatedSwitch[] = [];
  const connect = ({ host, controller }: Member): EmulatedSwitch => {
    const options = { host: host.address, port: controller.openflowPort, version: OF_1_3 } as const;
    // A connection that breaks gives no answer, which fails the round.
    const connection = new EmulatedSwitch(options, dpid, counters, () => {});
    connections.push(connection);
    return connection;
  };
  const path = `/of/datapaths/00:00:00:00:00:00:00:${dpid.toString(16).padStart(2, '0')}/controllers`;
  const isSettled = async (): Promise<boolean> => {
    const { controllers } = (await victim.controller.rest.get(path)).body;
    return controllers?.master === victim.host.address && controllers.slaves.length === others.length;
  };
  let milliseconds: number;
  try {
    // The first member to see a switch keeps it.
    await firstAnswer([connect(victim)]);
    const slaves = others.map(connect);
    await until('the slaves', isSettled, 50);
    for (const slave of slaves) slave.probe();
    // Also puts the fault at a random point between two renewals of the lease.
    await sleep(500 + 1000 * Math.random());
    if (slaves.some(({ ready }) => ready)) throw new Error('A slave answered while the master was alive');
    const struckAt = await fault.strike(victim, others);
    milliseconds = (await firstAnswer(slaves)) - struckAt;
  } finally {
    for (const connection of connections) connection.close();
  }
  await fault.mend(victim);
  await untilWhole(bed.members.map(({ controller }) => controller));
  return milliseconds;
}
