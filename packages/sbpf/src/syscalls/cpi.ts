// Cross-program invocation. r1 points to the instruction; r2 and r3 list the caller's account infos, and r4 and r5 the
// seeds of each address that it signs for. Programs in C and in Rust lay the first two out differently.

import { KEY_SIZE, MAX_ACCOUNT_LOCKS } from "#bindings";
import { decline } from "../decline.js";
import { Areas, Cell, MAX_STACK_HEIGHT, Region } from "../memory/layout.js";
import { Slice } from "../memory/vm-memory.js";
import { type InstructionFrame, Privilege } from "../runtime/instruction-frame.js";
import type { InvokeContext } from "../runtime/invoke-context.js";
import { readAccount, refreshAccount } from "../runtime/program-input.js";
import { AccountRecord } from "../runtime/transaction-accounts.js";
import { type AddressDeriver, DERIVED, MAX_SEEDS } from "./program-addresses.js";
import { costOfBytes, type HostSyscalls, SUCCESS, SYSCALL_BASE_COST } from "./syscall.js";

/** `invoke_units` */
const INVOKE_COST = 946;
/** `size_of::<AccountMeta>()` and `ACCOUNT_INFO_BYTE_SIZE`: the sizes that are charged, in either language. */
const CHARGED_META_BYTES = 34;
const CHARGED_INFO_BYTES = 80;
/** `MAX_INSTRUCTION_DATA_LEN`, `MAX_CPI_ACCOUNT_INFOS` and `MAX_SIGNERS` */
const MAX_DATA_BYTES = 10_240;
const MAX_INFOS = 255;
const MAX_SIGNERS = 16;

/** `SolInstruction`, `SolAccountMeta` and `SolAccountInfo`. They hold pointers to keys. */
const C_LAYOUT = {
  isRust: false,
  instruction: { program: 0, metas: 8, metaCount: 16, data: 24, dataLength: 32, size: 40 },
  meta: { isSigner: 9, isWritable: 8, size: 16, alignment: 8 },
  info: { key: 0, lamports: 8, data: 24, owner: 32, size: 56 },
};
const C_INFO_DATA_LENGTH = 16;

/** `StableInstruction` and `AccountMeta`, which hold their keys, and `AccountInfo`. */
const RUST_LAYOUT: typeof C_LAYOUT = {
  isRust: true,
  instruction: { program: 48, metas: 0, metaCount: 16, data: 24, dataLength: 40, size: 80 },
  meta: { isSigner: 32, isWritable: 33, size: 34, alignment: 1 },
  info: { key: 0, lamports: 8, data: 16, owner: 24, size: 48 },
};
/** Where an `Rc<RefCell<T>>` has its T: after two reference counts and the borrow flag. */
const RC_VALUE = 24;

type Layout = typeof C_LAYOUT;

class Invoker {
  /** By stack height, then by index: the host address at which the caller's info holds the length of the data. */
  private readonly lengthFields = new Int32Array((MAX_STACK_HEIGHT + 1) * MAX_ACCOUNT_LOCKS);
  /** The host address of each info's key. */
  private readonly infoKeys = new Int32Array(MAX_INFOS);

  constructor(private readonly deriver: AddressDeriver) {}

  invoke(context: InvokeContext, layout: Layout): number {
    const { memory, accounts, height } = context;
    context.consume(INVOKE_COST);
    const callee = this.readInstruction(context, layout);
    this.checkPrivileges(context, callee);
    this.readAccounts(context, layout, callee);
    const failure = context.invoke();
    if (failure !== undefined) throw failure.inCaller();

    for (let position = 0; position < callee.accountCount; position++) {
      const index = callee.indexes[position];
      if (
        callee.firstPosition(index) !== position ||
        !callee.isWritable(index) ||
        accounts.isExecutable(index)
      )
        continue;
      const lengthField = this.lengthFields[height * MAX_ACCOUNT_LOCKS + index];
      refreshAccount(context, index, memory.length(lengthField));
      memory.setLength(lengthField, accounts.dataLength(index));
    }
    return SUCCESS;
  }

  private readInstruction(
    context: InvokeContext,
    { isRust, instruction: fields, meta }: Layout,
  ): InstructionFrame {
    const { memory } = context;
    const instruction = memory.readable(Cell.R1, fields.size, 8);
    const count = memory.length(instruction + fields.metaCount);
    const dataLength = memory.length(instruction + fields.dataLength);
    if (dataLength > MAX_DATA_BYTES) decline("RULE_VIOLATION");
    context.consume(costOfBytes(dataLength) + costOfBytes(count * CHARGED_META_BYTES));

    const callee = context.prepare(
      this.callersAccount(context, instruction + fields.program, isRust),
      dataLength,
    );
    memory.copy(callee.data, memory.readable(instruction + fields.data, dataLength), dataLength);
    const metas = memory.readable(instruction + fields.metas, count * meta.size, meta.alignment);
    for (let at = metas; at < metas + count * meta.size; at += meta.size) {
      const isSigner = memory.bytes[at + meta.isSigner];
      const isWritable = memory.bytes[at + meta.isWritable];
      if (isSigner > 1 || isWritable > 1) decline("RULE_VIOLATION");
      const privileges = isSigner * Privilege.SIGNER + isWritable * Privilege.WRITABLE;
      callee.addAccount(this.callersAccount(context, at, isRust), privileges);
    }
    return callee;
  }

  /** The index of the account that a field names, which must be one of the caller's. */
  private callersAccount(
    { memory, accounts, frame }: InvokeContext,
    field: number,
    holdsKey: boolean,
  ): number {
    const index = accounts.indexOf(holdsKey ? field : memory.readable(field, KEY_SIZE));
    return index >= 0 && frame.firstPosition(index) >= 0 ? index : decline("RULE_VIOLATION");
  }

  /** The callee gets no privilege that the caller lacks, except that the caller signs for its own derived addresses. */
  private checkPrivileges(
    { memory, accounts, frame: caller }: InvokeContext,
    callee: InstructionFrame,
  ): void {
    const count = memory.length(Cell.R5);
    if (count > MAX_SIGNERS) decline("RULE_VIOLATION");
    const seedLists = memory.readable(Cell.R4, count * Slice.SIZE, 8);
    for (let signer = 0; signer < count; signer++) {
      const list = seedLists + signer * Slice.SIZE;
      const length = this.deriver.readSeeds(list, memory.length(list + Slice.LENGTH), MAX_SEEDS);
      if (!this.deriver.derive(length, accounts.record(caller.program))) decline("RULE_VIOLATION");
      memory.copy(Areas.SIGNERS.start + signer * KEY_SIZE, DERIVED, KEY_SIZE);
    }
    for (let position = 0; position < callee.accountCount; position++) {
      const index = callee.indexes[position];
      let lacksSignature = callee.isSigner(index) && !caller.isSigner(index);
      for (let signer = 0; lacksSignature && signer < count; signer++)
        lacksSignature = !memory.sameKey(Areas.SIGNERS.start + signer * KEY_SIZE, accounts.record(index));
      if (lacksSignature || (callee.isWritable(index) && !caller.isWritable(index)))
        decline("RULE_VIOLATION");
    }
  }

  /** Applies the caller's changes so far to the accounts that it passes. */
  private readAccounts(context: InvokeContext, layout: Layout, callee: InstructionFrame): void {
    const { memory, accounts, frame: caller, height } = context;
    const { infoKeys } = this;
    const { size, key } = layout.info;
    const count = memory.length(Cell.R3);
    if (count > MAX_INFOS) decline("RULE_VIOLATION");
    memory.requireBelowInput(Cell.R2);
    // In C, the infos hold the lengths, which are written after the call.
    const infos = layout.isRust
      ? memory.readable(Cell.R2, count * size, 8)
      : memory.writable(Cell.R2, count * size, 8);
    context.consume(costOfBytes(count * CHARGED_INFO_BYTES));
    for (let info = 0; info < count; info++)
      infoKeys[info] = memory.readable(infos + info * size + key, KEY_SIZE);

    for (let position = 0; position < callee.accountCount; position++) {
      const index = callee.indexes[position];
      if (callee.firstPosition(index) !== position) continue;
      if (accounts.isExecutable(index)) {
        context.consume(costOfBytes(accounts.dataLength(index)));
        continue;
      }
      let info = 0;
      while (info < count && !memory.sameKey(infoKeys[info], accounts.record(index))) info++;
      if (info === count) decline("RULE_VIOLATION");
      const lengthField = this.checkInfo(context, layout, infos + info * size, caller.inputOffsets[index]);
      const length = memory.length(lengthField);
      context.consume(costOfBytes(length));
      readAccount(context, caller, index, length);
      this.lengthFields[height * MAX_ACCOUNT_LOCKS + index] = lengthField;
    }
  }

  /**
   * An info must point to the account's own place in the input. Returns the host address of its length of the data.
   *
   * @param record where that `AccountRecord` is in the input
   */
  private checkInfo(
    { memory }: InvokeContext,
    { isRust, info: fields }: Layout,
    info: number,
    record: number,
  ): number {
    let lamports = info + fields.lamports;
    let data = info + fields.data;
    if (isRust) {
      memory.requireBelowInput(lamports);
      memory.requireBelowInput(data);
      lamports = memory.readable(lamports, RC_VALUE + 8, 8) + RC_VALUE;
      data = memory.writable(data, RC_VALUE + Slice.SIZE, 8) + RC_VALUE;
    }
    const isValid =
      memory.pointsTo(info + fields.key, Region.INPUT, record + AccountRecord.KEY) &&
      memory.pointsTo(info + fields.owner, Region.INPUT, record + AccountRecord.OWNER) &&
      memory.pointsTo(lamports, Region.INPUT, record + AccountRecord.LAMPORTS) &&
      memory.pointsTo(data, Region.INPUT, record + AccountRecord.SIZE);
    if (!isValid) decline("RULE_VIOLATION");
    return isRust ? data + Slice.LENGTH : info + C_INFO_DATA_LENGTH;
  }
}

export function cpiSyscalls(deriver: AddressDeriver) {
  const invoker = new Invoker(deriver);
  return {
    sol_invoke_signed_c: (context) => invoker.invoke(context, C_LAYOUT),
    sol_invoke_signed_rust: (context) => invoker.invoke(context, RUST_LAYOUT),
    sol_get_stack_height(context) {
      context.consume(SYSCALL_BASE_COST);
      return context.height;
    },
  } satisfies Partial<HostSyscalls>;
}
