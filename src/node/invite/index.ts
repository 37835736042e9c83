/** Invitations to a network: its network file, and the join link that carries one. */
import { decodeText, parseJson } from '../../protocol/codec/text.ts';
import { demand } from '../../protocol/errors.ts';
import { packLink, unpackLink } from './link.ts';
import { type Invite, inviteFromJson, writeNetworkFile } from './network-file.ts';

export type { IceServer } from './addresses.ts';
export { createInvite, type Invite, type InviteDraft, writeNetworkFile } from './network-file.ts';

export const MAX_INVITE_BYTES = 8 * 2 ** 20;

/** Reads a network file, a join link or a link's bare code, typed or from a file. Dials nothing. */
export function readInvite(input: string | Uint8Array): Invite {
  demand(input.length <= MAX_INVITE_BYTES, 'invite.unreadable', 'the file is too large to be a network file');
  const text = (typeof input === 'string' ? input : decodeText(input)).trim();
  // With a comment or a code fence ahead of it, a file is refused for that and not as a bad link.
  const isFile = text.startsWith('{') || /"meshlight-network"/i.test(text);
  return inviteFromJson(parseJson(isFile ? text : decodeText(unpackLink(text))));
}

/** Refuses with `invite.link-size` a network with hundreds of genesis accounts. */
export function joinLink(appUrl: string, invite: Invite): string {
  return packLink(appUrl, writeNetworkFile(invite, 0));
}
