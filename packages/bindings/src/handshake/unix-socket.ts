// What `node:net` cannot do with a Unix socket: pass descriptors, and identify the process at the other end.
import { closeSync, readFileSync } from "node:fs";
import { rangeError } from "../errors/error-code.js";
import { linux, systemError } from "./linux.js";

const AF_UNIX = 1;
/** SOCK_STREAM, SOCK_NONBLOCK and SOCK_CLOEXEC. */
const NONBLOCKING_STREAM = 0x80801;
const SOL_SOCKET = 1;
const SO_PEERCRED = 17;
const SCM_RIGHTS = 1;
const MSG_NOSIGNAL = 0x4000;
const MSG_CMSG_CLOEXEC = 0x40000000;
const MAX_PATH_BYTES = 107;
const MAX_DESCRIPTORS = 253;
const MAX_DATA_BYTES = 1024;

/** Throws unless the path fits a socket address. Node would truncate it silently. */
export function checkSocketPath(path: string): void {
  const length = Buffer.byteLength(path);
  if (length === 0 || length > MAX_PATH_BYTES) {
    throw rangeError(
      `a socket's path has 1 to ${MAX_PATH_BYTES} bytes, and "${path}" has ${length}; use a shorter or a relative one`,
    );
  }
}

/** Opens a connection that never blocks. */
export function connectTo(path: string): number {
  checkSocketPath(path);
  const address = Buffer.alloc(2 + MAX_PATH_BYTES + 1);
  address.writeUInt16LE(AF_UNIX);
  address.write(path, 2);
  const socket = linux().socket(AF_UNIX, NONBLOCKING_STREAM, 0);
  if (socket < 0) throw systemError("socket");
  if (linux().connect(socket, address, address.length) === 0) return socket;
  const error = systemError(`connecting to ${path}`);
  closeSync(socket);
  throw error;
}

/** A `msghdr`, with its one `iovec`, its data and one control message in the same piece of memory. */
class SocketMessage {
  private static readonly VECTOR = 56;
  private static readonly DATA = 72;
  private static readonly CONTROL = SocketMessage.DATA + MAX_DATA_BYTES;
  private static readonly CONTROL_HEADER_BYTES = 16;
  readonly bytes = Buffer.from(
    new SharedArrayBuffer(SocketMessage.CONTROL + SocketMessage.CONTROL_HEADER_BYTES + 4 * 256),
  );
  readonly data = this.bytes.subarray(SocketMessage.DATA, SocketMessage.CONTROL);
  private readonly control = new Int32Array(this.bytes.buffer, SocketMessage.CONTROL);

  constructor(dataBytes: number, descriptorCount: number) {
    const base = linux().address(this.bytes);
    const at = (offset: number): bigint => base + BigInt(offset);
    const controlBytes = descriptorCount === 0 ? 0 : SocketMessage.CONTROL_HEADER_BYTES + 4 * descriptorCount;
    const header = [
      0n,
      0n,
      at(SocketMessage.VECTOR),
      1n,
      at(SocketMessage.CONTROL),
      BigInt(controlBytes),
      0n,
    ];
    new BigUint64Array(this.bytes.buffer).set([...header, at(SocketMessage.DATA), BigInt(dataBytes)]);
  }

  get descriptors(): number[] {
    const [length, , level, type] = this.control;
    return level === SOL_SOCKET && type === SCM_RIGHTS ? [...this.control.subarray(4, length / 4)] : [];
  }

  set descriptors(descriptors: readonly number[]) {
    const length = SocketMessage.CONTROL_HEADER_BYTES + 4 * descriptors.length;
    this.control.set([length, 0, SOL_SOCKET, SCM_RIGHTS, ...descriptors]);
  }
}

/** Sends up to 1024 bytes, which an idle socket always has room for, with copies of some descriptors. */
export function send(socket: number, data: Uint8Array, descriptors: readonly number[] = []): void {
  const message = new SocketMessage(data.length, descriptors.length);
  message.data.set(data);
  message.descriptors = descriptors;
  if (linux().sendmsg(socket, message.bytes, MSG_NOSIGNAL) < 0) throw systemError("sendmsg");
}

/** Reads without blocking. Empty data means that the peer has closed; `undefined`, that nothing has arrived yet. */
export function receive(socket: number): { data: Buffer; descriptors: number[] } | undefined {
  const message = new SocketMessage(MAX_DATA_BYTES, MAX_DESCRIPTORS);
  const length = linux().recvmsg(socket, message.bytes, MSG_CMSG_CLOEXEC);
  if (length >= 0) return { data: message.data.subarray(0, length), descriptors: message.descriptors };
  const error = systemError("recvmsg");
  if (error.code === "EAGAIN" || error.code === "EINTR") return undefined;
  throw error;
}

/** The process at the other end of a socket. The handshake closes the socket, so its exit is detected through /proc. */
export class PeerProcess {
  /** 0 if it lives in another PID namespace. */
  readonly pid: number;
  readonly uid: number;
  private readonly startTime: string | undefined;

  constructor(socket: number) {
    const credentials = new Uint32Array(3);
    if (linux().getsockopt(socket, SOL_SOCKET, SO_PEERCRED, credentials, Uint32Array.of(12)) < 0) {
      throw systemError("getsockopt");
    }
    [this.pid, this.uid] = credentials;
    this.startTime = this.readStartTime();
  }

  /** Also false when the process cannot be observed. */
  hasEnded(): boolean {
    return this.startTime !== undefined && this.readStartTime() !== this.startTime;
  }

  /** The start time distinguishes a process from a later one with the same PID. A zombie has none. */
  private readStartTime(): string | undefined {
    try {
      const status = readFileSync(`/proc/${this.pid}/stat`, "latin1");
      const fields = status.slice(status.lastIndexOf(")") + 2).split(" ");
      return fields[0] === "Z" ? undefined : fields[19];
    } catch {
      return undefined;
    }
  }
}
