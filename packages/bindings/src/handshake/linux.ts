// The system calls that Node lacks. Struct layouts and numbers are those of 64-bit Linux, on x86 and ARM alike.
import { createRequire } from "node:module";
import { getSystemErrorName } from "node:util";
import { codedError } from "../errors/error-code.js";

type Koffi = typeof import("koffi");
/** An address, or memory to take the address of. */
type Pointer = bigint | ArrayBufferView | null;

export interface Linux {
  errno(): number;
  address(memory: ArrayBufferView): bigint;
  view(address: bigint, length: number): ArrayBuffer;
  socket(domain: number, type: number, protocol: number): number;
  connect(socket: number, address: Pointer, length: number): number;
  getsockopt(socket: number, level: number, name: number, value: Pointer, length: Pointer): number;
  sendmsg(socket: number, message: Pointer, flags: number): number;
  recvmsg(socket: number, message: Pointer, flags: number): number;
  memfdCreate(name: string, flags: number): number;
  fcntl(descriptor: number, command: number, argument: number): number;
  mmap(
    address: Pointer,
    length: number,
    protection: number,
    flags: number,
    descriptor: number,
    offset: number,
  ): bigint;
  munmap(address: bigint, length: number): number;
  futex(word: bigint, operation: number, value: number, timeout: Pointer): number;
  futexWaitv(waiters: bigint, count: number, deadline: bigint): number;
  /** The same on a thread of libuv's pool. */
  futexWaitvAsync(waiters: bigint, count: number, deadline: bigint): Promise<void>;
}

const SYS_FUTEX: Partial<Record<string, number>> = { x64: 202, arm64: 98 };
const SYS_FUTEX_WAITV = 449;
const CLOCK_MONOTONIC = 1;

let loaded: Linux | undefined;

/** Loads the native library on first use. Throws, with the reason, where external schedulers cannot work. */
export function linux(): Linux {
  loaded ??= load();
  return loaded;
}

function load(): Linux {
  const futexNumber = SYS_FUTEX[process.arch];
  if (process.platform !== "linux" || futexNumber === undefined) {
    throw codedError(
      "ERR_UNSUPPORTED",
      `external schedulers need Linux on x64 or arm64, and this is ${process.platform} on ${process.arch}; the built-in scheduler also runs on macOS`,
    );
  }
  let koffi: Koffi;
  try {
    koffi = createRequire(import.meta.url)("koffi");
  } catch (cause) {
    throw codedError(
      "ERR_UNSUPPORTED",
      'external schedulers need the optional package "koffi", which did not load; install it with "npm install koffi"',
      { cause },
    );
  }
  const libc = koffi.load(null);
  const futex = libc.func("long syscall(long, void *, int, int, void *)");
  const waitv = libc.func("long syscall(long, void *, unsigned int, unsigned int, void *, int)");
  return {
    errno: () => koffi.errno(),
    address: (memory) => koffi.address(memory),
    view: (address, length) => koffi.view(address, length),
    socket: libc.func("int socket(int, int, int)"),
    connect: libc.func("int connect(int, void *, unsigned int)"),
    getsockopt: libc.func("int getsockopt(int, int, int, void *, void *)"),
    sendmsg: libc.func("long sendmsg(int, void *, int)"),
    recvmsg: libc.func("long recvmsg(int, void *, int)"),
    memfdCreate: libc.func("int memfd_create(const char *, unsigned int)"),
    fcntl: libc.func("int fcntl(int, int, int)"),
    mmap: libc.func("void *mmap(void *, size_t, int, int, int, long)"),
    munmap: libc.func("int munmap(void *, size_t)"),
    futex: (word, operation, value, timeout) => futex(futexNumber, word, operation, value, timeout),
    futexWaitv: (waiters, count, deadline) =>
      waitv(SYS_FUTEX_WAITV, waiters, count, 0, deadline, CLOCK_MONOTONIC),
    futexWaitvAsync: (waiters, count, deadline) =>
      new Promise((resolve) =>
        waitv.async(SYS_FUTEX_WAITV, waiters, count, 0, deadline, CLOCK_MONOTONIC, () => resolve()),
      ),
  };
}

/** The error of the call that just failed, with a `code` such as "ENOENT" as Node's own have. */
export function systemError(call: string): NodeJS.ErrnoException {
  const code = getSystemErrorName(-linux().errno());
  return Object.assign(new Error(`${call} failed with ${code}`), { code });
}
