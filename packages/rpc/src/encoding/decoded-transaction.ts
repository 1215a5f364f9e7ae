import {
  encodeBase58,
  type InnerInstruction,
  KEY_SIZE,
  readU32,
  SIGNATURE_SIZE,
  type TransactionStatusMeta,
  TransactionView,
} from "#bindings";
import type { Parsers } from "./lazy.js";
import { MEMO_PROGRAMS, memoText } from "./memos.js";
import { bufferOf, keyAt } from "./tokens.js";

const TOP_LEVEL = 1;

const times = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

export const addressesOf = (view: TransactionView, from = 0): string[] =>
  times(view.keyCount - from, (at) => keyAt(view.keyBytes(from + at), view.keyOffset(from + at)));

export const lookedUpKeys = (meta: TransactionStatusMeta): Buffer => Buffer.from(meta.lookedUpKeys, "base64");

/** @param view with its lookups resolved */
export function loadedAddressesOf(view: TransactionView): { writable: string[]; readonly: string[] } {
  const addresses = addressesOf(view, view.staticKeyCount);
  return { writable: addresses.splice(0, view.writableLookedUpCount), readonly: addresses };
}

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
    this.addresses = addressesOf(view);
  }

  get signatures(): string[] {
    const { signatureCount, signaturesOffset } = this.view;
    return times(signatureCount, (at) =>
      encodeBase58(this.wire, signaturesOffset + at * SIGNATURE_SIZE, SIGNATURE_SIZE),
    );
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
      .filter((instruction) => MEMO_PROGRAMS.includes(this.addresses[view.programIndex(instruction)]))
      .map(
        (instruction) =>
          `[${view.dataLength(instruction)}] ${memoText(this.dataOf(instruction)) ?? "(unparseable)"}`,
      );
    return memos.length > 0 ? memos.join("; ") : null;
  }

  /** As the encoding `json` has it or, with `parsers`, `jsonParsed`. */
  toJson(parsers?: Parsers): object {
    const { view, wire } = this;
    const header = {
      numRequiredSignatures: view.signatureCount,
      numReadonlySignedAccounts: view.readonlySignerCount,
      numReadonlyUnsignedAccounts: view.readonlyUnsignedCount,
    };
    const instructions = times(view.instructionCount, (at) => {
      const keys = this.indexes(view.accountsOffset(at), view.accountsLength(at));
      return this.instruction(view.programIndex(at), keys, this.dataOf(at), TOP_LEVEL, parsers);
    });
    const message = {
      header: parsers ? undefined : header,
      accountKeys: parsers ? this.parsedKeys : this.addresses.slice(0, view.staticKeyCount),
      recentBlockhash: encodeBase58(wire, view.blockhashOffset, KEY_SIZE),
      instructions,
      addressTableLookups: view.version === 0 ? this.lookups() : undefined,
      transactionConfig: view.version === 1 ? this.config() : undefined,
    };
    return { signatures: this.signatures, message };
  }

  innerInstructions(parsers?: Parsers): object[] {
    const print = ([program, keys, data, height]: InnerInstruction): object =>
      this.instruction(program, keys, Buffer.from(data, "base64"), height, parsers);
    return this.meta.innerInstructions.flatMap((calls, index) =>
      calls.length > 0 ? [{ index, instructions: calls.map(print) }] : [],
    );
  }

  private instruction(
    program: number,
    keys: number[],
    data: Buffer,
    stackHeight: number,
    parsers?: Parsers,
  ): object {
    if (!parsers) return { programIdIndex: program, accounts: keys, data: encodeBase58(data), stackHeight };
    const programId = this.addresses[program];
    const accounts = keys.map((key) => this.addresses[key]);
    const parsed = parsers.parseInstruction(programId, accounts, data);
    return { programId, ...(parsed ?? { accounts, data: encodeBase58(data) }), stackHeight };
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
