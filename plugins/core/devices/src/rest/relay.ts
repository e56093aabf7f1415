import { buffer } from 'node:stream/consumers';
import type { Device, MemberRequest, Principal, RouteReply, Team } from '@caravan/sdk';

const TIMEOUT_MS = 90_000;

/** The uid of the member that talks to the device, unless that is this one, or the caller is a member. */
export function memberFor(
  device: Device,
  team: Team | undefined,
  user: Principal | undefined,
): string | undefined {
  if (!team || user?.name.startsWith('team:')) return undefined;
  const leader = [team.self, ...team.peers()].find(({ role }) => role === 'leader');
  const member = device.dpid ? team.masterOf(device.dpid) : leader?.uid;
  return member === team.self.uid ? undefined : member;
}

/** Has another member answer a request. */
export async function relay(
  team: Team,
  member: string,
  request: MemberRequest,
  reply: RouteReply,
): Promise<unknown> {
  const { status, body } = await team.call(member, { ...request, timeoutMs: TIMEOUT_MS });
  const bytes = await buffer(body);
  reply.status(status);
  if (bytes.length === 0) return undefined;
  reply.header('content-type', 'application/json; charset=utf-8');
  return bytes;
}
