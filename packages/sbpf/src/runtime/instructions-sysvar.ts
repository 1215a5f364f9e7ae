// The account through which a program reads its transaction's instructions. It holds their count and their offsets, each
// instruction, and last the index of the one that is running. Every number is a u16.

import { KEY_SIZE, type TransactionView } from "#bindings";
import { Privilege } from "./instruction-frame.js";

const U16_BYTES = 2;
const MAX_OFFSET = 0xffff;

export const privilegesOf = (view: TransactionView, key: number): number =>
  (view.isSigner(key) ? Privilege.SIGNER : 0) | (view.isWritable(key) ? Privilege.WRITABLE : 0);

/** Its data; undefined if an offset does not fit. */
export function instructionsSysvar(view: TransactionView): Uint8Array | undefined {
  const offsets: number[] = [];
  let size = U16_BYTES * (1 + view.instructionCount);
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    if (size > MAX_OFFSET) return undefined;
    offsets.push(size);
    size +=
      2 * U16_BYTES +
      (1 + KEY_SIZE) * view.accountsLength(instruction) +
      KEY_SIZE +
      view.dataLength(instruction);
  }

  const data = Buffer.allocUnsafe(size + U16_BYTES);
  let at = 0;
  function append(source: Uint8Array, offset: number, length: number): void {
    for (let done = 0; done < length; done++) data[at++] = source[offset + done];
  }
  for (const value of [view.instructionCount, ...offsets]) at = data.writeUInt16LE(value, at);
  for (let instruction = 0; instruction < view.instructionCount; instruction++) {
    at = data.writeUInt16LE(view.accountsLength(instruction), at);
    for (let position = 0; position < view.accountsLength(instruction); position++) {
      const key = view.bytes[view.accountsOffset(instruction) + position];
      data[at++] = privilegesOf(view, key);
      append(view.keyBytes(key), view.keyOffset(key), KEY_SIZE);
    }
    append(view.bytes, view.keyOffset(view.programIndex(instruction)), KEY_SIZE);
    at = data.writeUInt16LE(view.dataLength(instruction), at);
    append(view.bytes, view.dataOffset(instruction), view.dataLength(instruction));
  }
  data.writeUInt16LE(0, at);
  return data;
}

/** Where its data holds the index of the running instruction. */
export const currentIndexOffset = (dataLength: number): number => dataLength - U16_BYTES;
