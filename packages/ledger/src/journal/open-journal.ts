import { rmSync, truncateSync } from "node:fs";
import { open } from "node:fs/promises";
import { dirname } from "node:path";
import { InputError, type Warn } from "../errors/input-error.js";
import { refuseIfInUse } from "../output/file-locks.js";
import { OutputFile } from "../output/output-file.js";
import { locateOutput } from "../output/output-target.js";
import { Checkpoint } from "./checkpoint.js";
import { Journal } from "./journal.js";
import { type LockedFile, openLocked } from "./locked-file.js";
import { cutTornEnd, isServedLedger } from "./torn-end.js";

/** The two ways to obtain the state to go on from. */
export interface StateLoader<State extends { slot: number }> {
  /** Start a chain even if the file holds one. That stays until the new one has loaded. */
  reset?: boolean;
  /** Starts a chain, and writes its ledger so far. */
  start(output: OutputFile): Promise<State>;
  /** Replays the ledger, once any unfinished block has been cut off. */
  resume(checkpoint: Checkpoint): Promise<State>;
}

/** A new name is durable only once its folder is synced. Windows has no such call, and needs none. */
async function syncFolder(path: string): Promise<void> {
  if (process.platform === "win32") return;
  const folder = await open(dirname(path));
  await folder.sync().finally(() => folder.close());
}

/** The start appears whole or not at all, so that a crash during it leaves nothing to resume. */
async function writeStart<State extends { slot: number }>(
  path: string,
  placeholder: LockedFile,
  loader: StateLoader<State>,
): Promise<State> {
  const output = new OutputFile(path, ["log"]);
  try {
    const state = await loader.start(output);
    // Windows cannot replace a file that is open.
    if (process.platform === "win32") await placeholder.close();
    output.commit();
    return state;
  } finally {
    output.discard();
  }
}

const sizeOf = async ({ handle }: LockedFile): Promise<number> => (await handle.stat()).size;

/**
 * Locks the file, and resumes the chain in it; or starts one if it is missing or empty. A new ledger is deleted
 * when the process exits, unless `keep` was called: the next start would resume it, and ignore its own inputs.
 */
export async function openJournal<State extends { slot: number }>(
  path: string,
  loader: StateLoader<State>,
  warn: Warn,
): Promise<{ state: State; journal: Journal; keep(): void }> {
  const target = locateOutput(path);
  if (target.kind !== "file" || /\.gz$/i.test(path))
    throw new InputError(
      `--out ${path}: a server syncs and resumes its ledger, so give a plain file, not gzipped`,
    );
  let file = await openLocked(path);
  const takeBack = (): void => {
    keep();
    try {
      // Another server may have it by now.
      if (isReleased()) refuseIfInUse(path, locateOutput(path), ["ledger"]);
      if (target.stats === undefined) rmSync(target.realPath);
      else truncateSync(target.realPath);
    } catch {}
  };
  const isReleased = (): boolean => file.handle.fd === -1;
  const keep = (): void => void process.off("exit", takeBack);
  let isNew = (await sizeOf(file)) === 0;
  if (isNew) process.once("exit", takeBack);
  try {
    refuseIfInUse(path, target, ["output", "log"]);
    let state: State;
    let checkpoint: Checkpoint;
    if (isNew || (loader.reset && (await isServedLedger(file.handle)))) {
      const placeholder = file;
      state = await writeStart(path, placeholder, loader);
      if (!isNew) process.once("exit", takeBack);
      isNew = true;
      // Should another server lock the new file first, this one is refused.
      file = await openLocked(path).finally(() => placeholder.close());
      await syncFolder(target.realPath);
      checkpoint = await Checkpoint.open(path, isNew, warn);
    } else {
      await cutTornEnd(file.handle, path, warn);
      checkpoint = await Checkpoint.open(path, isNew, warn);
      state = await loader.resume(checkpoint);
    }
    return { state, journal: new Journal(file, path, await sizeOf(file), state.slot, checkpoint), keep };
  } catch (error) {
    if (isNew) takeBack();
    await file.close();
    throw error;
  }
}
