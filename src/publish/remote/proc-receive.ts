import { readSync, writeSync } from 'node:fs';

/**
 * The file descriptor for replies to git. The hook's script moves git's end of stdout here, so that ordinary output can
 * go to the pusher without corrupting the protocol.
 */
export const PROTOCOL_FD = 3;

/** The outcome of one ref update. `declined` leaves the update to git, as if there were no hook. */
export type RefUpdateResult = 'done' | 'rejected' | 'declined';

const STDIN_FD = 0;
/** The number of hexadecimal digits in the length that starts each packet. */
const LENGTH_DIGITS = 4;
/** The packet of length zero, which ends a list of packets. */
const FLUSH_PACKET = '0000';

/**
 * Speaks the protocol of git's proc-receive hook, which updates refs in place of git, and calls `update` for each
 * pushed ref. See the "proc-receive" section of githooks(5).
 */
export async function runProcReceiveProtocol(
  update: (ref: string, commit: string) => Promise<RefUpdateResult>,
): Promise<void> {
  const [versionPacket = ''] = readPackets();
  writePackets(['version=1']);
  // An atomic push is declined, because only git itself can update several refs in one transaction.
  const isAtomic = /\batomic\b/.test(versionPacket);

  const statusLines: string[] = [];
  for (const command of readPackets()) {
    // Each command is `OLD-COMMIT NEW-COMMIT REF`.
    const [, commit = '', ref = ''] = command.trim().split(' ');
    const result = isAtomic ? 'declined' : await update(ref, commit);
    // `ng` ("no good") refuses the update, and `fall-through` asks git to carry it out itself.
    statusLines.push(result === 'rejected' ? `ng ${ref} the site does not build` : `ok ${ref}`);
    if (result === 'declined') statusLines.push('option fall-through');
  }
  writePackets(statusLines);
}

/**
 * Reads a list of packets from stdin, in git's pkt-line format (gitprotocol-common(5)). Each packet starts with its
 * total length as four hexadecimal digits, and a length of zero ends the list.
 */
function readPackets(): string[] {
  const packets: string[] = [];
  for (;;) {
    const length = Number.parseInt(readText(LENGTH_DIGITS), 16);
    if (!length) return packets;
    packets.push(readText(length - LENGTH_DIGITS));
  }
}

function readText(length: number): string {
  const bytes = Buffer.alloc(length);
  let filled = 0;
  while (filled < length) {
    const count = readSync(STDIN_FD, bytes, { offset: filled, length: length - filled });
    if (count === 0) break;
    filled += count;
  }
  return bytes.toString('utf8', 0, filled);
}

function writePackets(packets: string[]): void {
  const formatLength = (packet: string): string =>
    (Buffer.byteLength(packet) + LENGTH_DIGITS).toString(16).padStart(LENGTH_DIGITS, '0');
  writeSync(PROTOCOL_FD, packets.map((packet) => formatLength(packet) + packet).join('') + FLUSH_PACKET);
}
