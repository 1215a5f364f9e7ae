// The instructions that launch a token: a Token-2022 mint that holds its own metadata, and its first supply.

import { createHash } from "node:crypto";
import {
  Address,
  decodeBase58,
  type Instruction,
  instructionData,
  type Key,
  SYSTEM_PROGRAM_KEY,
} from "#bindings";
import { createAssociatedAccount, TOKEN_DECIMALS } from "./instructions.js";
import { rentExemptMinimum } from "./starting-accounts.js";

export const TOKEN_2022 = decodeBase58(Address.TOKEN_2022_PROGRAM);

const Tag = { CREATE_ACCOUNT: [0, 0, 0, 0], MINT_TO: [7], INITIALIZE_MINT: [20], METADATA_POINTER: [39, 0] };
const INITIALIZE_METADATA = createHash("sha256")
  .update("spl_token_metadata_interface:initialize_account")
  .digest()
  .subarray(0, 8);
const NO_FREEZE_AUTHORITY = 0;
/** A mint with a metadata pointer. The metadata makes it grow by its texts and this many bytes more. */
const MINT_BYTES = 234;
const METADATA_BYTES = 72;

export interface Launch {
  /** Pays, and is every authority. */
  creator: Key;
  mint: Key;
  /** The creator's associated token account. */
  account: Key;
  /** Tells its name from the others'. */
  number: number;
  supply: number;
}

/** A text in ASCII, after its length. */
const borshText = (text: string): number[] => [...instructionData([], text.length, 4), ...Buffer.from(text)];

export function launchToken({ creator, mint, account, number, supply }: Launch): Instruction[] {
  const texts = [`Token ${number}`, `T${number}`, `https://example.com/${number}.json`].flatMap(borshText);
  const lamports = rentExemptMinimum(MINT_BYTES + METADATA_BYTES + texts.length);
  const onMint = (data: number[], ...others: Key[]): Instruction => ({
    program: TOKEN_2022,
    accounts: [mint, ...others],
    writable: [mint],
    data: Uint8Array.from(data),
  });
  return [
    {
      program: SYSTEM_PROGRAM_KEY,
      accounts: [creator, mint],
      writable: [creator, mint],
      data: instructionData([...instructionData(Tag.CREATE_ACCOUNT, lamports, 8)], MINT_BYTES, 8, [
        ...TOKEN_2022,
      ]),
    },
    onMint([...Tag.METADATA_POINTER, ...creator, ...mint]),
    onMint([...Tag.INITIALIZE_MINT, TOKEN_DECIMALS, ...creator, NO_FREEZE_AUTHORITY]),
    onMint([...INITIALIZE_METADATA, ...texts], creator, mint, creator),
    createAssociatedAccount({ address: mint, program: TOKEN_2022 }, creator, account, creator),
    { ...onMint([...instructionData(Tag.MINT_TO, supply, 8)], account, creator), writable: [mint, account] },
  ];
}
