import { MAX_ACCOUNT_LOCKS, MAX_INSTRUCTION_ACCOUNTS } from "#bindings";
import { decline } from "../decline.js";
import { AddressSpace } from "../memory/address-space.js";
import type { VmMemory } from "../memory/vm-memory.js";
import type { TransactionAccounts } from "./transaction-accounts.js";

export const Privilege = { SIGNER: 1, WRITABLE: 2 } as const;

/**
 * The instruction at one level of the instruction stack, and the changes that its program may make to accounts. An
 * `index` is that of a key in the transaction, and a `position` is a place in the instruction's list of accounts.
 */
export class InstructionFrame {
  /** The index of its program. */
  program = 0;
  accountCount = 0;
  /** The host address and the length of its data. */
  data = 0;
  dataLength = 0;
  /** By position. */
  readonly indexes = new Uint8Array(MAX_INSTRUCTION_ACCOUNTS);
  /** By index: where its `AccountRecord` is in the program's input, and the length of data that it had at the start. */
  readonly inputOffsets = new Int32Array(MAX_ACCOUNT_LOCKS);
  readonly originalLengths = new Int32Array(MAX_ACCOUNT_LOCKS);
  readonly space: AddressSpace;
  /** By index: one more than its first position, or 0. */
  private readonly firstPositions = new Uint8Array(MAX_ACCOUNT_LOCKS);
  private readonly privileges = new Uint8Array(MAX_ACCOUNT_LOCKS);

  constructor(
    private readonly memory: VmMemory,
    private readonly accounts: TransactionAccounts,
    level: number,
  ) {
    this.space = new AddressSpace(memory, level);
  }

  reset(program: number, data: number, dataLength: number): void {
    for (let position = 0; position < this.accountCount; position++)
      this.firstPositions[this.indexes[position]] = this.privileges[this.indexes[position]] = 0;
    this.program = program;
    this.data = data;
    this.dataLength = dataLength;
    this.accountCount = 0;
  }

  /** An account that is listed several times has all the privileges that any of them gives. */
  addAccount(index: number, privileges: number): void {
    if (this.accountCount === MAX_INSTRUCTION_ACCOUNTS) decline("RULE_VIOLATION");
    this.indexes[this.accountCount++] = index;
    this.firstPositions[index] ||= this.accountCount;
    this.privileges[index] |= privileges;
  }

  /** -1 if the instruction does not have the account. */
  firstPosition(index: number): number {
    return this.firstPositions[index] - 1;
  }

  isSigner(index: number): boolean {
    return (this.privileges[index] & Privilege.SIGNER) !== 0;
  }

  isWritable(index: number): boolean {
    return (this.privileges[index] & Privilege.WRITABLE) !== 0;
  }

  /** Any program can add lamports to a writable account, and only the owner can take them. */
  setLamports(index: number, low: number, high: number): void {
    const isTaking = this.accounts.lamportsLess(index, low, high) > 0;
    if (!this.isWritable(index) || (isTaking && !this.owns(index))) decline("RULE_VIOLATION");
    this.accounts.setLamports(index, low, high);
  }

  /** As `TransactionAccounts.replaceData`, which only the owner may do. */
  replaceData(index: number, length: number): number {
    if (!this.isWritable(index) || !this.owns(index)) decline("RULE_VIOLATION");
    return this.accounts.replaceData(index, length);
  }

  /** The owner can give away an account whose data is all zero. */
  setOwner(index: number, owner: number): void {
    const { memory, accounts } = this;
    const data = accounts.data(index);
    const length = accounts.dataLength(index);
    // Every byte is zero if the first is, and each equals the next.
    const isZeroed =
      length === 0 || (memory.bytes[data] === 0 && memory.equal(data, data + 1, length - 1) === 1);
    if (!this.isWritable(index) || !this.owns(index) || !isZeroed) decline("RULE_VIOLATION");
    accounts.setOwner(index, owner);
  }

  owns(index: number): boolean {
    return this.memory.sameKey(this.accounts.owner(index), this.accounts.record(this.program));
  }
}
