import { readSync, writeSync } from 'node:fs';

/** The hook's script moves git's end of the talk here, which leaves standard output to what the pusher reads. */
export const ANSWER_FD = 3;

/** `declined` leaves the update to git, as if there were no hook. */
export type Verdict = 'done' | 'rejected' | 'declined';

const LENGTH_DIGITS = 4;

/** Holds the talk of git's proc-receive hook, which updates a branch in git's place. See githooks(5). */
export async function answerGit(update: (ref: string, commit: string) => Promise<Verdict>): Promise<void> {
  const [greeting = ''] = readPackets();
  writePackets(['version=1']);
  // Only git can update several branches as one.
  const isAtomic = /\batomic\b/.test(greeting);

  const answers: string[] = [];
  for (const command of readPackets()) {
    const [, commit = '', ref = ''] = command.trim().split(' ');
    const verdict = isAtomic ? 'declined' : await update(ref, commit);
    answers.push(verdict === 'rejected' ? `ng ${ref} the site does not build` : `ok ${ref}`);
    if (verdict === 'declined') answers.push('option fall-through');
  }
  writePackets(answers);
}

/** Each packet starts with its own length in hexadecimal, and a length of zero ends the list. */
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
