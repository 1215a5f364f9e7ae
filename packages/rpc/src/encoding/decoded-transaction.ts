import {
  Address,
  encodeBase58,
  type InnerInstruction,
  KEY_SIZE,
  readU32,
  SIGNATURE_SIZE,
  type TransactionStatusMeta,
  TransactionView,
} from "#bindings";
import { bufferOf, keyAt } from "./tokens.js";

const Transfer = { TAG: 2, LAMPORTS: 4, SIZE: 12 };
const TOP_LEVEL = 1;

const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

export const lookedUpKeys = (meta: TransactionStatusMeta): Buffer => Buffer.from(meta.lookedUpKeys, "base64");

/** A transaction that has run, in the forms that RPC prints. */
export class DecodedTransaction {
  readonly view = new TransactionView();
  /** Static keys, then looked-up ones. */
  private readonly addresses: string[];

  constructor(
    private readonly wire: Uint8Array,
    private readonly meta: TransactionStatusMeta,
  ) {
    const { view } = this;
    view.parse(wire);
    view.resolve(lookedUpKeys(meta));
    this.addresses = times(view.keyCount, (key) => keyAt(view.keyBytes(key), view.keyOffset(key)));
  }

  get signatures(): string[] {
    const { signatureCount, signaturesOffset } = this.view;
    return times(signatureCount, (at) =>
      encodeBase58(this.wire, signaturesOffset + at * SIGNATURE_SIZE, SIGNATURE_SIZE),
    );
  }

  get loadedAddresses(): { writable: string[]; readonly: string[] } {
    const { staticKeyCount, writableLookedUpCount } = this.view;
    const firstReadonly = staticKeyCount + writableLookedUpCount;
    return {
      writable: this.addresses.slice(staticKeyCount, firstReadonly),
      readonly: this.addresses.slice(firstReadonly),
    };
  }

  get parsedKeys(): object[] {
    const { view } = this;
    return this.addresses.map((pubkey, key) => ({
      pubkey,
      writable: view.isWritable(key),
      signer: view.isSigner(key),
      source: key < view.staticKeyCount ? "transaction" : "lookupTable",
    }));
  }

  /** Its memos, each after its length in brackets; null if it has none. */
  get memo(): string | null {
    const { view } = this;
    const memos = times(view.instructionCount, (instruction) => instruction)
      .filter((instruction) => this.addresses[view.programIndex(instruction)] === Address.MEMO_PROGRAM)
      .map((instruction) => `[${view.dataLength(instruction)}] ${this.dataOf(instruction).toString()}`);
    return memos.length > 0 ? memos.join("; ") : null;
  }

  /** As the encodings `json` and `jsonParsed` have it. */
  toJson(parsed: boolean): object {
    const { view, wire } = this;
    const header = {
      numRequiredSignatures: view.signatureCount,
      numReadonlySignedAccounts: view.readonlySignerCount,
      numReadonlyUnsignedAccounts: view.readonlyUnsignedCount,
    };
    const instructions = times(view.instructionCount, (at) => {
      const keys = this.indexes(view.accountsOffset(at), view.accountsLength(at));
      return this.instruction(view.programIndex(at), keys, this.dataOf(at), TOP_LEVEL, parsed);
    });
    const message = {
      header: parsed ? undefined : header,
      accountKeys: parsed ? this.parsedKeys : this.addresses.slice(0, view.staticKeyCount),
      recentBlockhash: encodeBase58(wire, view.blockhashOffset, KEY_SIZE),
      instructions,
      addressTableLookups: view.version === 0 ? this.lookups() : undefined,
      transactionConfig: view.version === 1 ? this.config() : undefined,
    };
    return { signatures: this.signatures, message };
  }

  innerInstructions(parsed: boolean): object[] {
    const print = ([program, keys, data, height]: InnerInstruction): object =>
      this.instruction(program, keys, Buffer.from(data, "base64"), height, parsed);
    return this.meta.innerInstructions.flatMap((calls, index) =>
      calls.length > 0 ? [{ index, instructions: calls.map(print) }] : [],
    );
  }

  /**
   * Only System transfers are parsed. The rest are printed as Agave prints those of a program that it does not know.
   */
  private instruction(
    program: number,
    keys: number[],
    data: Buffer,
    stackHeight: number,
    parsed: boolean,
  ): object {
    if (!parsed) return { programIdIndex: program, accounts: keys, data: encodeBase58(data), stackHeight };
    const programId = this.addresses[program];
    const accounts = keys.map((key) => this.addresses[key]);
    const isTransfer =
      data.length === Transfer.SIZE && readU32(data, 0) === Transfer.TAG && accounts.length >= 2;
    if (programId !== Address.SYSTEM_PROGRAM || !isTransfer)
      return { programId, accounts, data: encodeBase58(data), stackHeight };
    const info = {
      source: accounts[0],
      destination: accounts[1],
      lamports: data.readBigUInt64LE(Transfer.LAMPORTS),
    };
    return { program: "system", programId, parsed: { type: "transfer", info }, stackHeight };
  }

  private lookups(): object[] {
    const { view } = this;
    return times(view.lookupCount, (lookup) => ({
      accountKey: keyAt(this.wire, view.lookupKeyOffset(lookup)),
      writableIndexes: this.indexes(view.lookupWritableOffset(lookup), view.lookupWritableLength(lookup)),
      readonlyIndexes: this.indexes(view.lookupReadonlyOffset(lookup), view.lookupReadonlyLength(lookup)),
    }));
  }

  private config(): object {
    const { view, wire } = this;
    const u32 = (offset: number): number | null => (offset < 0 ? null : readU32(wire, offset));
    return {
      priorityFee: view.priorityFeeOffset < 0 ? null : bufferOf(wire).readBigUInt64LE(view.priorityFeeOffset),
      computeUnitLimit: u32(view.computeUnitLimitOffset),
      loadedAccountsDataSizeLimit: u32(view.loadedDataLimitOffset),
      heapSize: u32(view.heapBytesOffset),
    };
  }

  private dataOf(instruction: number): Buffer {
    const offset = this.view.dataOffset(instruction);
    return bufferOf(this.wire).subarray(offset, offset + this.view.dataLength(instruction));
  }

  private indexes(offset: number, length: number): number[] {
    return [...this.wire.subarray(offset, offset + length)];
  }
}
