// What a plugin's hooks receive. Each event owns a copy of its record, so it may be kept, and decodes on demand.
import { SocketAddress } from "node:net";
import { inspect } from "node:util";
import {
  encodeBase58,
  type Failure,
  KEY_SIZE,
  type ReasonName,
  reasonName,
  type TransactionError,
} from "#bindings";
import { type ContactInfo, type RemovalCause, SOCKET_NAMES, type SocketName } from "#tpu";
import {
  EVENT_KINDS,
  type EventKind,
  HEADER,
  NODE_REMOVED,
  NODE_UPDATED,
  OVERFLOW,
  REMOVAL_CAUSES,
  SLOT_COMPLETED,
  SOCKET,
  TRANSACTION_RESULT,
} from "./layout.js";

export abstract class PluginEvent {
  readonly #record: Buffer;

  constructor(record: Buffer) {
    this.#record = record;
  }

  /** Rises when a field is added. Fields are never changed or removed. */
  get recordVersion(): number {
    return this.byte(HEADER.version);
  }

  /** Every field, as a plain object. */
  abstract toJSON(): object;

  /** @internal Makes `console.log` print the fields. */
  [inspect.custom](): object {
    return this.toJSON();
  }

  protected byte(offset: number): number {
    return this.#record[offset];
  }

  protected number(offset: number): number {
    return this.#record.readDoubleLE(offset);
  }

  protected optionalNumber(offset: number): number | null {
    const value = this.number(offset);
    return Number.isNaN(value) ? null : value;
  }

  protected bigint(offset: number): bigint {
    return this.#record.readBigUInt64LE(offset);
  }

  protected base58(offset: number, length = KEY_SIZE): string {
    return encodeBase58(this.#record, offset, length);
  }

  protected text(offset: number): string | null {
    return this.#record.toString("utf8", offset + 1, offset + 1 + this.byte(offset)) || null;
  }

  protected socket(offset: number): string | undefined {
    const record = this.#record;
    const family = record[offset + SOCKET.family];
    if (family === 0) return undefined;
    const port = record.readUInt16LE(offset + SOCKET.port);
    const at = offset + SOCKET.address;
    if (family === 4) return `${record.subarray(at, at + 4).join(".")}:${port}`;
    const groups = Array.from({ length: 8 }, (_, index) => record.readUInt16BE(at + 2 * index).toString(16));
    return `[${new SocketAddress({ address: groups.join(":"), family: "ipv6" }).address}]:${port}`;
  }
}

/** A node is new to the cluster table, or its record has changed. */
export class NodeUpdatedEvent extends PluginEvent {
  /** Whether it was already known when the plugin loaded. */
  get startup(): boolean {
    return this.byte(NODE_UPDATED.startup) === 1;
  }

  /** The node's public key, in base58. */
  get identity(): string {
    return this.base58(NODE_UPDATED.identity);
  }

  /** The whole record, equal to the table's. */
  get node(): ContactInfo {
    const sockets: { [name in SocketName]?: string } = {};
    for (const [tag, name] of SOCKET_NAMES.entries()) {
      const socket = this.socket(NODE_UPDATED.sockets + tag * SOCKET.end);
      if (socket) sockets[name] = socket;
    }
    return {
      identity: this.identity,
      sockets,
      outset: this.number(NODE_UPDATED.outset),
      wallclock: this.number(NODE_UPDATED.wallclock),
      shredVersion: this.optionalNumber(NODE_UPDATED.shredVersion),
      version: this.text(NODE_UPDATED.version),
      clientId: this.text(NODE_UPDATED.clientId),
      commit: this.optionalNumber(NODE_UPDATED.commit),
      featureSet: this.optionalNumber(NODE_UPDATED.featureSet),
    };
  }

  toJSON(): object {
    return { startup: this.startup, ...this.node };
  }
}

/** A node has left the cluster table. */
export class NodeRemovedEvent extends PluginEvent {
  /** The node's public key, in base58. */
  get identity(): string {
    return this.base58(NODE_REMOVED.identity);
  }

  /** Why it was removed. */
  get cause(): RemovalCause {
    return REMOVAL_CAUSES[this.byte(NODE_REMOVED.cause)];
  }

  toJSON(): object {
    return { identity: this.identity, cause: this.cause };
  }
}

/** A slot has ended. It follows the results of the transactions in its block. */
export class SlotCompletedEvent extends PluginEvent {
  /** The slot that ended. */
  get slot(): number {
    return this.number(SLOT_COMPLETED.slot);
  }

  /** Its block's hash, in base58. */
  get blockhash(): string {
    return this.base58(SLOT_COMPLETED.blockhash);
  }

  /** How many transactions the block includes. */
  get transactions(): number {
    return this.number(SLOT_COMPLETED.transactions);
  }

  /** Their total cost. */
  get costUnits(): number {
    return this.number(SLOT_COMPLETED.costUnits);
  }

  toJSON(): object {
    return {
      slot: this.slot,
      blockhash: this.blockhash,
      transactions: this.transactions,
      costUnits: this.costUnits,
    };
  }
}

/** A transaction was included, or finally left out. If it was left out, its slot, fee and units are null. */
export class TransactionResultEvent extends PluginEvent {
  /** Its first signature, in base58; null if the bytes are too malformed to hold one. */
  get signature(): string | null {
    return this.byte(TRANSACTION_RESULT.hasSignature) ? this.base58(TRANSACTION_RESULT.signature, 64) : null;
  }

  /** Whether it is in a block. An included transaction may have failed: see `err`. */
  get included(): boolean {
    return this.byte(TRANSACTION_RESULT.reason) === 0;
  }

  /** Why it was left out; null if it was included. */
  get reason(): ReasonName | null {
    return this.included ? null : reasonName(this.byte(TRANSACTION_RESULT.reason));
  }

  /** The slot of its block. */
  get slot(): number | null {
    return this.included ? this.number(TRANSACTION_RESULT.slot) : null;
  }

  /** In lamports. */
  get fee(): bigint | null {
    return this.included ? this.bigint(TRANSACTION_RESULT.fee) : null;
  }

  /** What it was charged against the block limits. */
  get costUnits(): number | null {
    return this.included ? this.number(TRANSACTION_RESULT.costUnits) : null;
  }

  /** The compute units that its programs consumed. */
  get computeUnits(): number | null {
    return this.included ? this.number(TRANSACTION_RESULT.computeUnits) : null;
  }

  /**
   * As Solana's RPC prints it; null unless it ran and failed, which a bundle's member can do without being included.
   */
  get err(): TransactionError | null {
    return JSON.parse(this.text(TRANSACTION_RESULT.err) ?? "null");
  }

  /** Which program failed, if an instruction did. */
  get failure(): Failure | null {
    const instructionIndex = this.optionalNumber(TRANSACTION_RESULT.instructionIndex);
    if (instructionIndex === null) return null;
    return {
      instructionIndex,
      innerInstructionIndex: this.optionalNumber(TRANSACTION_RESULT.innerInstructionIndex),
      programAddress: this.text(TRANSACTION_RESULT.programAddress),
      programAccountIndex: this.optionalNumber(TRANSACTION_RESULT.programAccountIndex),
    };
  }

  /** As a line of `--results`, without the estimate. `fee` is a number, or a string of digits from 2^53 on. */
  toJSON(): object {
    const { signature, included, slot, fee, costUnits, computeUnits, err, failure } = this;
    if (fee === null)
      return { signature, included, reason: this.reason, ...(err && { err }), ...(failure && { failure }) };
    const plainFee = fee <= Number.MAX_SAFE_INTEGER ? Number(fee) : String(fee);
    return {
      signature,
      included,
      slot,
      fee: plainFee,
      costUnits,
      computeUnits,
      err,
      ...(failure && { failure }),
    };
  }
}

/** The plugin fell behind, and events were dropped at this point of its stream. */
export class OverflowEvent extends PluginEvent {
  /** How many events of each kind were dropped. */
  get dropped(): Record<EventKind, number> {
    const counts = EVENT_KINDS.map((name, kind) => [name, this.number(OVERFLOW.dropped + 8 * kind)]);
    return Object.fromEntries(counts);
  }

  toJSON(): object {
    return { dropped: this.dropped };
  }
}
