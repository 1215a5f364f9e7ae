import { decodeBase58, type Failure, SIGNATURE_SIZE, type TransactionError } from "#bindings";
import { type ContactInfo, parseSocket, type RemovalCause, SOCKET_NAMES } from "#tpu";
import {
  HEADER,
  Kind,
  NODE_REMOVED,
  NODE_UPDATED,
  OVERFLOW,
  RECORD_BYTES,
  RECORD_VERSION,
  REMOVAL_CAUSES,
  SLOT_COMPLETED,
  SOCKET,
  TRANSACTION_RESULT,
} from "./layout.js";

const MAX_TEXT_BYTES = 255;

/** What the runtime knows of a finished transaction. It is read during the call, and may be reused afterwards. */
export interface ResultFields {
  readonly bytes: Uint8Array;
  /** Of the first signature in `bytes`, or -1 if none can be found. */
  readonly signatureOffset: number;
  /** 0 if it was included; only then do the slot, fee and units count. */
  readonly reason: number;
  readonly slot: number;
  readonly fee: number | bigint;
  readonly costUnits: number;
  readonly computeUnits: number;
  readonly err: TransactionError | null;
  readonly failure: Failure | null;
}

export interface SlotFields {
  readonly slot: number;
  readonly blockhash: string;
  readonly transactions: number;
  readonly costUnits: number;
}

/** Encodes one event at a time, once for all plugins. Each method's result is valid until the next call. */
export class RecordWriter {
  private readonly bytes = Buffer.alloc(RECORD_BYTES);
  private readonly view = new DataView(this.bytes.buffer);
  /** A result with no error ends at that text's length byte, and this view saves making one each time. */
  private readonly plainResult = this.bytes.subarray(0, TRANSACTION_RESULT.err + 1);

  nodeUpdated(node: ContactInfo, startup: boolean): Uint8Array {
    const record = this.start(Kind.NODE_UPDATED, NODE_UPDATED.end);
    record[NODE_UPDATED.startup] = Number(startup);
    record.set(decodeBase58(node.identity), NODE_UPDATED.identity);
    for (const field of ["outset", "wallclock", "shredVersion", "commit", "featureSet"] as const) {
      this.number(NODE_UPDATED[field], node[field]);
    }
    this.text(NODE_UPDATED.version, node.version);
    this.text(NODE_UPDATED.clientId, node.clientId);
    for (const [tag, name] of SOCKET_NAMES.entries()) {
      const socket = node.sockets[name];
      if (socket) this.socket(NODE_UPDATED.sockets + tag * SOCKET.end, socket);
    }
    return record;
  }

  nodeRemoved(identity: string, cause: RemovalCause): Uint8Array {
    const record = this.start(Kind.NODE_REMOVED, NODE_REMOVED.end);
    record[NODE_REMOVED.cause] = REMOVAL_CAUSES.indexOf(cause);
    record.set(decodeBase58(identity), NODE_REMOVED.identity);
    return record;
  }

  slotCompleted(block: SlotFields): Uint8Array {
    const record = this.start(Kind.SLOT_COMPLETED, SLOT_COMPLETED.end);
    for (const field of ["slot", "transactions", "costUnits"] as const)
      this.number(SLOT_COMPLETED[field], block[field]);
    record.set(decodeBase58(block.blockhash), SLOT_COMPLETED.blockhash);
    return record;
  }

  /** Allocates nothing unless the transaction failed. */
  transactionResult(result: ResultFields): Uint8Array {
    const { bytes, view } = this;
    const { bytes: source, signatureOffset, fee, err, failure } = result;
    const layout = TRANSACTION_RESULT;
    bytes[HEADER.kind] = Kind.TRANSACTION_RESULT;
    bytes[HEADER.version] = RECORD_VERSION;
    bytes[layout.reason] = result.reason;
    bytes[layout.hasSignature] = signatureOffset < 0 ? 0 : 1;
    if (signatureOffset >= 0) {
      for (let at = 0; at < SIGNATURE_SIZE; at++) bytes[layout.signature + at] = source[signatureOffset + at];
    }
    this.number(layout.slot, result.slot);
    this.number(layout.costUnits, result.costUnits);
    this.number(layout.computeUnits, result.computeUnits);
    if (typeof fee === "bigint") {
      view.setBigUint64(layout.fee, fee, true);
    } else {
      view.setUint32(layout.fee, fee, true);
      view.setUint32(layout.fee + 4, fee / 2 ** 32, true);
    }
    this.number(layout.instructionIndex, failure ? failure.instructionIndex : null);
    bytes[layout.err] = 0;
    if (!err) return this.plainResult;
    this.number(layout.innerInstructionIndex, failure?.innerInstructionIndex ?? null);
    this.number(layout.programAccountIndex, failure?.programAccountIndex ?? null);
    this.text(layout.programAddress, failure?.programAddress ?? null);
    this.text(layout.err, errorText(err));
    return bytes;
  }

  overflow(dropped: readonly number[]): Uint8Array {
    const record = this.start(Kind.OVERFLOW, OVERFLOW.end);
    for (const [kind, count] of dropped.entries()) this.number(OVERFLOW.dropped + 8 * kind, count);
    return record;
  }

  end(): Uint8Array {
    return this.start(Kind.END, HEADER.end);
  }

  private start(kind: number, length: number): Uint8Array {
    const record = this.bytes.subarray(0, length).fill(0);
    record[HEADER.kind] = kind;
    record[HEADER.version] = RECORD_VERSION;
    return record;
  }

  private number(offset: number, value: number | null): void {
    this.view.setFloat64(offset, value ?? Number.NaN, true);
  }

  private text(offset: number, text: string | null): void {
    this.bytes[offset] = this.bytes.write(text ?? "", offset + 1, MAX_TEXT_BYTES);
  }

  private socket(offset: number, text: string): void {
    const { host, port, family } = parseSocket(text);
    this.bytes[offset + SOCKET.family] = family;
    this.view.setUint16(offset + SOCKET.port, port, true);
    if (family === 4) {
      this.bytes.set(host.split(".").map(Number), offset + SOCKET.address);
      return;
    }
    // A URL writes the address in hexadecimal groups alone, with at most one "::".
    const halves = new URL(`http://[${host}]`).hostname.slice(1, -1).split("::");
    const [head, tail = []] = halves.map((half) => (half ? half.split(":") : []));
    const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
    for (const [index, group] of groups.entries()) {
      this.view.setUint16(offset + SOCKET.address + 2 * index, Number.parseInt(group, 16));
    }
  }
}

/** JSON that fits its field. Only free text inside an error can be too long, and that is cut short. */
function errorText(err: TransactionError): string {
  let text = JSON.stringify(err);
  for (let kept = 160; Buffer.byteLength(text) > MAX_TEXT_BYTES && kept > 0; kept >>= 1) {
    text = JSON.stringify(err, (_, value) => (typeof value === "string" ? value.slice(0, kept) : value));
  }
  return Buffer.byteLength(text) > MAX_TEXT_BYTES ? '"UnknownError"' : text;
}
