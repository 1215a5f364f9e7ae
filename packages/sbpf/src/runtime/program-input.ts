// A program's input: its instruction's accounts and data, in the layout of the loaders after the first. The program works
// on this copy, and its changes count only once they are read back, at a CPI or as it exits.

import { KEY_SIZE } from "#bindings";
import { decline } from "../decline.js";
import { Areas, aligned } from "../memory/layout.js";
import type { InstructionFrame } from "./instruction-frame.js";
import type { InvokeContext } from "./invoke-context.js";
import { AccountRecord } from "./transaction-accounts.js";

/** `MAX_PERMITTED_DATA_INCREASE`: the zeroed bytes after each account's data. */
export const GROWTH_BYTES = 10_240;
/** `NON_DUP_MARKER`. A repeated account has its first position there, and nothing else. */
const NOT_REPEATED = 0xff;
const WORD_BYTES = 8;
/** So that host addresses are aligned as the program's are. */
const INPUT_ALIGNMENT = 64;

/** Writes the running instruction's input after its caller's. Returns where in it the instruction's data is. */
export function writeInput({ memory, accounts, frame, callerFrame }: InvokeContext): number {
  const { words } = memory;
  const callerEnd = callerFrame
    ? callerFrame.space.input + callerFrame.space.inputLength
    : Areas.INPUTS.start;
  const input = (callerEnd + INPUT_ALIGNMENT - 1) & -INPUT_ALIGNMENT;
  // What the data, the program's address and every repeated account need is set aside.
  const limit = Areas.INPUTS.end - frame.dataLength - KEY_SIZE - WORD_BYTES * (frame.accountCount + 2);
  if (input > limit) decline("TOO_LARGE");
  memory.setLength(input, frame.accountCount);
  let at = input + WORD_BYTES;
  for (let position = 0; position < frame.accountCount; position++) {
    const index = frame.indexes[position];
    if (frame.firstPosition(index) !== position) {
      memory.setLength(at, frame.firstPosition(index));
      at += WORD_BYTES;
      continue;
    }
    const length = accounts.dataLength(index);
    const record = at + WORD_BYTES;
    const data = record + AccountRecord.SIZE;
    const rentEpoch = data + aligned(length) + GROWTH_BYTES;
    if (rentEpoch > limit) decline("TOO_LARGE");
    words[at >>> 2] =
      NOT_REPEATED |
      (frame.isSigner(index) ? 1 << 8 : 0) |
      (frame.isWritable(index) ? 1 << 16 : 0) |
      (accounts.isExecutable(index) ? 1 << 24 : 0);
    words[(at >>> 2) + 1] = 0;
    memory.copy(record, accounts.record(index), AccountRecord.SIZE);
    if (length > 0) memory.copy(data, accounts.data(index), length);
    memory.zero(data + length, rentEpoch - data - length);
    // Programs see u64::MAX, whatever the account's rent epoch is.
    words[rentEpoch >>> 2] = words[(rentEpoch >>> 2) + 1] = -1;
    frame.inputOffsets[index] = record - input;
    frame.originalLengths[index] = length;
    at = rentEpoch + WORD_BYTES;
  }
  memory.setLength(at, frame.dataLength);
  at += WORD_BYTES;
  memory.copy(at, frame.data, frame.dataLength);
  memory.copy(at + frame.dataLength, accounts.record(frame.program), KEY_SIZE);
  frame.space.input = input;
  frame.space.inputLength = at + frame.dataLength + KEY_SIZE - input;
  return at - input;
}

/** Applies what the program has changed of one account in its input. `length` is that of the data now. */
export function readAccount(
  { memory, accounts }: InvokeContext,
  frame: InstructionFrame,
  index: number,
  length: number,
): void {
  const record = frame.space.input + frame.inputOffsets[index];
  const low = memory.words[(record + AccountRecord.LAMPORTS) >>> 2] >>> 0;
  const high = memory.words[((record + AccountRecord.LAMPORTS) >>> 2) + 1] >>> 0;
  if (accounts.lamportsLess(index, low, high) !== 0) frame.setLamports(index, low, high);

  if (length > frame.originalLengths[index] + GROWTH_BYTES) decline("RULE_VIOLATION");
  const data = record + AccountRecord.SIZE;
  if (
    length !== accounts.dataLength(index) ||
    (length > 0 && memory.equal(data, accounts.data(index), length) === 0)
  )
    memory.copy(frame.replaceData(index, length), data, length);

  // The owner comes last, since the other changes need the old one.
  const owner = record + AccountRecord.OWNER;
  if (!memory.sameKey(owner, accounts.owner(index))) frame.setOwner(index, owner);
}

/** Applies the changes of a program that has succeeded. */
export function readInput(context: InvokeContext): void {
  const { memory, frame } = context;
  for (let position = 0; position < frame.accountCount; position++) {
    const index = frame.indexes[position];
    if (frame.firstPosition(index) !== position) continue;
    const length = memory.length(frame.space.input + frame.inputOffsets[index] + AccountRecord.DATA_LENGTH);
    readAccount(context, frame, index, length);
  }
}

/**
 * Shows the running program what its callee did to one account.
 *
 * @param oldLength the length of the data before the call
 */
export function refreshAccount(
  { memory, accounts, frame }: InvokeContext,
  index: number,
  oldLength: number,
): void {
  const record = frame.space.input + frame.inputOffsets[index];
  const data = record + AccountRecord.SIZE;
  const length = accounts.dataLength(index);
  if (length > frame.originalLengths[index] + GROWTH_BYTES) decline("RULE_VIOLATION");
  // The input's own field for the length is written only if the callee changed the length.
  const end = length === oldLength ? AccountRecord.DATA_LENGTH : AccountRecord.SIZE;
  memory.copy(record + AccountRecord.OWNER, accounts.owner(index), end - AccountRecord.OWNER);
  if (length > 0) memory.copy(data, accounts.data(index), length);
  if (length < oldLength) memory.zero(data + length, oldLength - length);
}
