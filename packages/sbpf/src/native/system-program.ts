// The System program: everything that creates, funds or assigns an account, and advancing a nonce. It gives the errors
// that real traffic meets, and declines the others.

import { isUtf8 } from "node:buffer";
import { createHash } from "node:crypto";
import { Address, decodeBase58, KEY_SIZE, LAMPORTS_PER_SIGNATURE, sameKey } from "#bindings";
import { decline } from "../decline.js";
import { customFailure, type InstructionFailure, namedFailure } from "../runtime/failures.js";
import type { InvokeContext, Program } from "../runtime/invoke-context.js";
import { AccountRecord, MAX_DATA_BYTES } from "../runtime/transaction-accounts.js";

/** `solana_system_program::system_processor::DEFAULT_COMPUTE_UNITS` */
const COMPUTE_UNITS = 150;
/** `MAX_SEED_LEN` */
const MAX_SEED_BYTES = 32;
const HALF = 2 ** 32;

const Tag = {
  CREATE_ACCOUNT: 0,
  ASSIGN: 1,
  TRANSFER: 2,
  CREATE_ACCOUNT_WITH_SEED: 3,
  ADVANCE_NONCE: 4,
  ALLOCATE: 8,
  ALLOCATE_WITH_SEED: 9,
  ASSIGN_WITH_SEED: 10,
  TRANSFER_WITH_SEED: 11,
  CREATE_ACCOUNT_ALLOW_PREFUND: 13,
};
const SystemError = { ACCOUNT_ALREADY_IN_USE: 0, RESULT_WITH_NEGATIVE_LAMPORTS: 1 };
const Nonce = { VERSION: 0, STATE: 4, AUTHORITY: 8, VALUE: 40, LAMPORTS_PER_SIGNATURE: 72, SIZE: 80 };
const [CURRENT_VERSION, INITIALIZED] = [1, 1];
const RECENT_BLOCKHASHES = decodeBase58(Address.RECENT_BLOCKHASHES_SYSVAR);
/** No owner of an address with a seed may end in this, or it could equal a program's address. */
const PDA_MARKER = "ProgramDerivedAddress";

type Outcome = InstructionFailure | undefined;

/** One run of the System program. A field of the instruction's data is passed on as its host address. */
class SystemInstruction {
  private next: number;

  constructor(private readonly context: InvokeContext) {
    this.next = context.frame.data;
  }

  run(): Outcome {
    const { memory, accounts } = this.context;
    switch (memory.view.getUint32(this.field(4), true)) {
      case Tag.TRANSFER:
        return this.transfer(this.signer(0), this.account(1), this.field(8));
      case Tag.CREATE_ACCOUNT:
        return this.create(this.signer(1), this.field(8), this.field(8), this.field(KEY_SIZE));
      case Tag.ASSIGN: {
        const owner = this.field(KEY_SIZE);
        // An assignment that changes nothing needs no signature.
        if (memory.sameKey(accounts.owner(this.account(0)), owner)) return undefined;
        return this.assign(this.signer(0), owner);
      }
      case Tag.ALLOCATE:
        return this.allocate(this.signer(0), this.field(8));
      case Tag.ADVANCE_NONCE:
        return this.advanceNonce(this.account(0));
      case Tag.CREATE_ACCOUNT_WITH_SEED: {
        const [base, seed] = [this.field(KEY_SIZE), this.seed()];
        const [lamports, space, owner] = [this.field(8), this.field(8), this.field(KEY_SIZE)];
        const index = this.derived(1, base, seed, owner);
        return this.create(index, lamports, space, owner, accounts.indexOf(base));
      }
      case Tag.ALLOCATE_WITH_SEED: {
        const [base, seed, space, owner] = [
          this.field(KEY_SIZE),
          this.seed(),
          this.field(8),
          this.field(KEY_SIZE),
        ];
        const index = this.derived(0, base, seed, owner);
        return this.allocate(index, space, accounts.indexOf(base)) ?? this.assign(index, owner);
      }
      case Tag.ASSIGN_WITH_SEED: {
        const [base, seed, owner] = [this.field(KEY_SIZE), this.seed(), this.field(KEY_SIZE)];
        return this.assign(this.derived(0, base, seed, owner), owner);
      }
      case Tag.TRANSFER_WITH_SEED: {
        const [lamports, seed, owner] = [this.field(8), this.seed(), this.field(KEY_SIZE)];
        const from = this.derived(0, accounts.record(this.account(1)), seed, owner);
        return this.transfer(from, this.account(2), lamports);
      }
      case Tag.CREATE_ACCOUNT_ALLOW_PREFUND: {
        const [lamports, space, owner] = [this.field(8), this.field(8), this.field(KEY_SIZE)];
        const index = this.signer(0);
        const funder = memory.u64(lamports) === 0n ? undefined : this.signer(1);
        const failure = this.allocate(index, space) ?? this.assign(index, owner);
        return failure ?? (funder === undefined ? undefined : this.transfer(funder, index, lamports));
      }
      default:
        return decline("NATIVE_PROGRAM");
    }
  }

  /** @param base the index of the account that signs for an address with a seed */
  private create(index: number, lamports: number, space: number, owner: number, base?: number): Outcome {
    const funder = this.signer(0);
    if (this.context.accounts.lamportsLess(index, 0, 0) > 0) return this.inUse("Create Account", index, base);
    return (
      this.allocate(index, space, base) ?? this.assign(index, owner) ?? this.transfer(funder, index, lamports)
    );
  }

  private allocate(index: number, space: number, base?: number): Outcome {
    const { memory, accounts, frame } = this.context;
    if (accounts.dataLength(index) > 0 || !frame.owns(index)) return this.inUse("Allocate", index, base);
    const length = Number(memory.u64(space));
    if (length > MAX_DATA_BYTES) decline("RULE_VIOLATION");
    memory.zero(frame.replaceData(index, length), length);
    return undefined;
  }

  private assign(index: number, owner: number): undefined {
    const { memory, accounts, frame } = this.context;
    if (!memory.sameKey(accounts.owner(index), owner)) frame.setOwner(index, owner);
  }

  private transfer(from: number, to: number, lamports: number): Outcome {
    const { memory, accounts, log } = this.context;
    if (accounts.dataLength(from) > 0) {
      log.addText("Transfer: `from` must not carry data");
      return namedFailure("InvalidArgument");
    }
    const low = memory.view.getUint32(lamports, true);
    const high = memory.view.getUint32(lamports + 4, true);
    if (accounts.lamportsLess(from, low, high) < 0) {
      const balance = memory.u64(accounts.record(from) + AccountRecord.LAMPORTS);
      log.addText(`Transfer: insufficient lamports ${balance}, need ${memory.u64(lamports)}`);
      return customFailure(SystemError.RESULT_WITH_NEGATIVE_LAMPORTS);
    }
    this.addLamports(from, -low, -high);
    this.addLamports(to, low, high);
    return undefined;
  }

  private addLamports(index: number, lowPart: number, highPart: number): void {
    const { accounts, frame } = this.context;
    const sum = accounts.lowLamports(index) + lowPart;
    const carry = Math.floor(sum / HALF);
    const high = accounts.highLamports(index) + highPart + carry;
    if (high >= HALF) decline("RULE_VIOLATION");
    frame.setLamports(index, sum - carry * HALF, high);
  }

  private advanceNonce(index: number): undefined {
    const { memory, accounts, frame, environment } = this.context;
    const { view, bytes } = memory;
    const data = accounts.data(index);
    const nonce = environment.nextNonce();
    const canAdvance =
      sameKey(bytes, accounts.record(this.account(1)), RECENT_BLOCKHASHES, 0) &&
      accounts.dataLength(index) === Nonce.SIZE &&
      view.getUint32(data + Nonce.VERSION, true) <= CURRENT_VERSION &&
      view.getUint32(data + Nonce.STATE, true) === INITIALIZED &&
      this.hasSigned(data + Nonce.AUTHORITY) &&
      !sameKey(bytes, data + Nonce.VALUE, nonce, 0);
    if (!canAdvance) decline("RULE_VIOLATION");
    // At the same length, the data stays where it is.
    frame.replaceData(index, Nonce.SIZE);
    view.setUint32(data + Nonce.VERSION, CURRENT_VERSION, true);
    bytes.set(nonce, data + Nonce.VALUE);
    memory.setLength(data + Nonce.LAMPORTS_PER_SIGNATURE, LAMPORTS_PER_SIGNATURE);
  }

  private inUse(action: string, index: number, base: number | undefined): InstructionFailure {
    const { accounts, log } = this.context;
    const baseText = base === undefined ? "None" : `Some(${accounts.address(base)})`;
    log.addText(
      `${action}: account Address { address: ${accounts.address(index)}, base: ${baseText} } already in use`,
    );
    return customFailure(SystemError.ACCOUNT_ALREADY_IN_USE);
  }

  /** The index of the instruction's account at `position`. */
  private account(position: number): number {
    const { frame } = this.context;
    return position < frame.accountCount ? frame.indexes[position] : decline("RULE_VIOLATION");
  }

  private signer(position: number): number {
    const index = this.account(position);
    return this.context.frame.isSigner(index) ? index : decline("RULE_VIOLATION");
  }

  /** As `signer`, for an account whose address is derived from a signer's, a seed and an owner. */
  private derived(position: number, base: number, seed: Uint8Array, owner: number): number {
    const { buffer } = this.context.memory;
    const index = this.account(position);
    const ownerKey = buffer.subarray(owner, owner + KEY_SIZE);
    const address = createHash("sha256")
      .update(buffer.subarray(base, base + KEY_SIZE))
      .update(seed)
      .update(ownerKey)
      .digest();
    const isValid =
      this.hasSigned(base) &&
      !ownerKey.toString("latin1").endsWith(PDA_MARKER) &&
      sameKey(address, 0, buffer, this.context.accounts.record(index));
    return isValid ? index : decline("RULE_VIOLATION");
  }

  private hasSigned(key: number): boolean {
    const index = this.context.accounts.indexOf(key);
    return index >= 0 && this.context.frame.isSigner(index);
  }

  /** Takes the next `size` bytes of the instruction's data. */
  private field(size: number): number {
    const { data, dataLength } = this.context.frame;
    if (this.next + size > data + dataLength) decline("RULE_VIOLATION");
    this.next += size;
    return this.next - size;
  }

  private seed(): Uint8Array {
    const { memory } = this.context;
    const length = Number(memory.u64(this.field(8)));
    const start = length <= MAX_SEED_BYTES ? this.field(length) : decline("RULE_VIOLATION");
    const seed = memory.bytes.subarray(start, start + length);
    return isUtf8(seed) ? seed : decline("RULE_VIOLATION");
  }
}

export const SYSTEM_PROGRAM: Program = {
  run(context) {
    context.consume(COMPUTE_UNITS);
    return new SystemInstruction(context).run();
  },
};
