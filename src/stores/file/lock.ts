import { randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';

/** A lock is held for a few milliseconds. One this old is taken over, and sooner if its process is gone. */
const STALE_MS = 2000;
/** A process in another container looks gone too, so it gets this long. */
const ORPHAN_MS = 100;
const CLAIM = /^(\d+)-[\da-f]{16}$/;

/**
 * The right to replace a file, which no kill can leave half used.
 *
 * A process puts a claim into the folder `<file>.lock`, and holds the lock if its claim is the only one. The claim is
 * also the new content: renaming it over the file commits and unlocks in one step. Taking over a stale lock deletes
 * that claim, so a process that was only asleep can no longer commit what it read before.
 */
export class Lock {
  private constructor(
    private readonly file: string,
    private readonly claim: string,
    private descriptor: number | undefined,
  ) {}

  /** Gives nothing if another process is in the way. */
  static tryToTake(file: string): Lock | undefined {
    const folder = `${file}.lock`;
    const name = `${process.pid}-${randomBytes(8).toString('hex')}`;
    const claim = join(folder, name);
    const descriptor = unlessMissing(() => {
      makeFolder(folder);
      return fs.openSync(claim, 'wx');
    });
    if (descriptor === undefined) return undefined;
    const lock = new Lock(file, claim, descriptor);
    let isHeld = false;
    try {
      const rivals = unlessMissing(() => fs.readdirSync(folder))?.filter((it) => it !== name && CLAIM.test(it));
      isHeld = rivals?.filter((rival) => !removeIfStale(folder, rival)).length === 0;
    } finally {
      if (!isHeld) lock.release();
    }
    return isHeld ? lock : undefined;
  }

  /** Returns false, and changes nothing, if the lock has been taken over. */
  commit(text: string | Buffer): boolean {
    const descriptor = this.descriptor!;
    const [old, own] = [fs.statSync(this.file, { throwIfNoEntry: false }), fs.fstatSync(descriptor)];
    if (old && (old.uid !== own.uid || old.gid !== own.gid)) handOver(descriptor, old);
    if (old && old.mode !== own.mode) fs.fchmodSync(descriptor, old.mode);
    fs.writeFileSync(descriptor, text);
    // Or a power cut could leave the new name with no content.
    fs.fsyncSync(descriptor);
    this.close();
    return (
      unlessMissing(() => {
        fs.renameSync(this.claim, this.file);
        return true;
      }) ?? false
    );
  }

  release(): void {
    this.close();
    fs.rmSync(this.claim, { force: true });
    try {
      fs.rmdirSync(`${this.file}.lock`);
    } catch {
      // Another process has a claim in it, or has removed it.
    }
  }

  private close(): void {
    if (this.descriptor !== undefined) fs.closeSync(this.descriptor);
    this.descriptor = undefined;
  }
}

export function unlessMissing<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return undefined;
    throw error;
  }
}

/** Not with `recursive`, which reports a read-only file system as a missing folder. */
function makeFolder(folder: string): void {
  if (!fs.statSync(dirname(folder), { throwIfNoEntry: false })) makeFolder(dirname(folder));
  try {
    fs.mkdirSync(folder);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}

/** Keeps the file its owner's when root replaces it. Other users can keep only its group, if they are in that. */
function handOver(descriptor: number, { uid, gid }: fs.Stats): void {
  try {
    fs.fchownSync(descriptor, process.geteuid?.() === 0 ? uid : -1, gid);
  } catch {
    // It has its mode at least.
  }
}

/** Returns whether the claim is gone. */
function removeIfStale(folder: string, name: string): boolean {
  const claim = join(folder, name);
  const stats = fs.statSync(claim, { throwIfNoEntry: false });
  if (!stats) return true;
  const age = Math.abs(Date.now() - stats.mtimeMs);
  if (age < ORPHAN_MS || (age < STALE_MS && isAlive(Number(CLAIM.exec(name)![1])))) return false;
  fs.rmSync(claim, { force: true });
  return true;
}

function isAlive(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
