import { readSync, writeSync } from 'node:fs';

/**
 * The file descriptor for replies to git. The hook's script moves git's end of stdout here, so that ordinary output can
 * go to the pusher without corrupting the protocol.
 */
export const ANSWER_FD = 3;

/** The outcome of one ref update. `declined` leaves the update to git, as if there were no hook. */
export type Verdict = 'done' | 'rejected' | 'declined';

const LENGTH_DIGITS = 4;

/**
 * Speaks the protocol of git's proc-receive hook, which updates refs in place of git, and calls `update` for each
 * pushed ref. See the "proc-receive" section of githooks(5).
 */
export async function answerGit(update: (ref: string, commit: string) => Promise<Verdict>): Promise<void> {
  const [greeting = ''] = readPackets();
  writePackets(['version=1']);
  // An atomic push is declined, because only git itself can update several refs in one transaction.
  const isAtomic = /\batomic\b/.test(greeting);

  const answers: string[] = [];
  for (const command of readPackets()) {
    // Each command is `OLD-COMMIT NEW-COMMIT REF`.
    const [, commit = '', ref = ''] = command.trim().split(' ');
    const verdict = isAtomic ? 'declined' : await update(ref, commit);
    answers.push(verdict === 'rejected' ? `ng ${ref} the site does not build` : `ok ${ref}`);
    if (verdict === 'declined') answers.push('option fall-through');
  }
  writePackets(answers);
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
    const count = readSync(0, bytes, filled, length - filled, null);
    if (count === 0) break;
    filled += count;
  }
  return bytes.toString('utf8', 0, filled);
}

function writePackets(packets: string[]): void {
  const lengthOf = (packet: string): string =>
    (Buffer.byteLength(packet) + LENGTH_DIGITS).toString(16).padStart(LENGTH_DIGITS, '0');
  writeSync(ANSWER_FD, `${packets.map((packet) => lengthOf(packet) + packet).join('')}0000`);
}
