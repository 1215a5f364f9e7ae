import { closeSync, fstatSync, ftruncateSync } from "node:fs";
import { MAX_ARENA_BYTES } from "../arena/layout.js";
import { rangeError } from "../errors/error-code.js";
import { linux, systemError } from "./linux.js";

const READ_AND_WRITE = 3;
const MAP_SHARED = 1;
/** MAP_PRIVATE, MAP_FIXED, MAP_ANONYMOUS and MAP_NORESERVE. */
const MAP_BLANK_IN_PLACE = 0x4032;
const MAP_FAILED = 0xffffffffffffffffn;
/** MFD_CLOEXEC and MFD_ALLOW_SEALING. */
const MEMORY_FILE_FLAGS = 3;
const F_ADD_SEALS = 1033;
/** F_SEAL_SEAL, F_SEAL_SHRINK and F_SEAL_GROW. */
const FIXED_SIZE = 7;

const unmapWhenUnreachable = new FinalizationRegistry<[bigint, number]>(([address, length]) =>
  linux().munmap(address, length),
);

/** A file mapped as an `ArrayBuffer`, shared with every process that maps it. The descriptor may then be closed. */
export class Mapping {
  readonly buffer: ArrayBuffer;
  readonly address: bigint;

  constructor(descriptor: number) {
    const { size } = fstatSync(descriptor);
    if (size > MAX_ARENA_BYTES)
      throw rangeError(`cannot map ${size} bytes; the limit is 4 GiB`, "ERR_UNSUPPORTED");
    this.address = linux().mmap(null, size, READ_AND_WRITE, MAP_SHARED, descriptor, 0);
    if (BigInt.asUintN(64, this.address) === MAP_FAILED) throw systemError(`mapping ${size} bytes`);
    this.buffer = linux().view(this.address, size);
    unmapWhenUnreachable.register(this.buffer, [this.address, size]);
  }

  /** Releases the file by mapping blank pages over it. After a real unmapping, a surviving view would crash. */
  close(): void {
    linux().mmap(this.address, this.buffer.byteLength, READ_AND_WRITE, MAP_BLANK_IN_PLACE, -1, 0);
  }
}

/** Makes a zeroed file in memory. Its size is sealed: if a peer could shrink it, our next read would be a SIGBUS. */
export function createMemoryFile(bytes: number): number {
  const descriptor = linux().memfdCreate("ringpack", MEMORY_FILE_FLAGS);
  if (descriptor < 0) throw systemError("memfd_create");
  try {
    ftruncateSync(descriptor, bytes);
    if (linux().fcntl(descriptor, F_ADD_SEALS, FIXED_SIZE) < 0) throw systemError("sealing shared memory");
    return descriptor;
  } catch (error) {
    closeSync(descriptor);
    throw error;
  }
}
