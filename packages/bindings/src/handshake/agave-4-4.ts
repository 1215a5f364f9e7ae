// Handshake 7, bindings 6, `shaq` 4.4 and `rts-alloc` 5.1. These are the layouts that Ringpack uses itself.
import { Allocator } from "../arena/allocator.js";
import { Arena } from "../arena/arena.js";
import { ARENA_FORMAT } from "../arena/layout.js";
import { PackToCheckWorker, PackToWorker, WorkerToPack } from "../messages/batches.js";
import { MAX_CHECKS_PER_MESSAGE } from "../messages/constants.js";
import { copyFields } from "../messages/message.js";
import { Progress } from "../messages/progress.js";
import { CheckResponse } from "../messages/responses.js";
import { TpuToPack } from "../messages/tpu-to-pack.js";
import { LOGON_FORMAT } from "./logon.js";
import type { Release } from "./mapped-session.js";

class ExecutionRequest extends PackToWorker {
  readonly isCheck = false;
}

class CheckRequest extends PackToCheckWorker {
  readonly isCheck = true;
  readonly maxWorkingSlot = Infinity;
}

export const AGAVE_4_4: Release = {
  name: "Agave 4.4",
  logonFormat: LOGON_FORMAT,
  logonFor: (wanted) => wanted,
  fileCount: ({ workers }) => 5 + 2 * workers,

  openAsPack(files, logon) {
    const arena = new Arena(files.arena(ARENA_FORMAT));
    return {
      arena,
      allocator: new Allocator(arena),
      tpuToPack: files.consumer("spsc", TpuToPack, logon.tpuToPackCapacity),
      progress: files.consumer("spsc", Progress, logon.progressCapacity),
      packToCheck: files.producer("mpmc", PackToCheckWorker, logon.packToCheckCapacity),
      checkToPack: files.consumer("mpmc", WorkerToPack, logon.checkToPackCapacity),
      workers: Array.from({ length: logon.workers }, () => ({
        requests: files.producer("spsc", PackToWorker, logon.packToWorkerCapacity),
        replies: files.consumer("spsc", WorkerToPack, logon.workerToPackCapacity),
      })),
    };
  },

  openAsValidator(files, logon) {
    const arena = new Arena(files.arena(ARENA_FORMAT));
    const copy = new CheckResponse(arena.buffer);
    return {
      arena,
      allocator: new Allocator(arena),
      tpuToPack: files.producer("spsc", TpuToPack, logon.tpuToPackCapacity),
      progress: files.producer("spsc", Progress, logon.progressCapacity),
      checker: {
        requests: files.consumer("mpmc", CheckRequest, logon.packToCheckCapacity),
        replies: files.producer("mpmc", WorkerToPack, logon.checkToPackCapacity),
      },
      workers: Array.from({ length: logon.workers }, () => ({
        requests: files.consumer("spsc", ExecutionRequest, logon.packToWorkerCapacity),
        replies: files.producer("spsc", WorkerToPack, logon.workerToPackCapacity),
      })),
      checkFormat: {
        maxCount: MAX_CHECKS_PER_MESSAGE,
        responseBytes: CheckResponse.SIZE,
        write: (response, offset) => copyFields(copy.at(offset), 0, response, 0, CheckResponse.SIZE),
      },
    };
  },
};
