// One of each instruction that Agave parses. Their transactions fail, which does not keep them from being printed.
import type { Codec } from "@solana/kit";
import { PublicKey, TransactionInstruction } from "@solana/web3.js";
import * as token from "@solana-program/token-2022";
import { Address } from "#bindings";
import { keyOf } from "./genesis.js";
import { CONFIRMED, keypairOf, type Session } from "./session.js";
import type { Json } from "./transcript.js";

/** How many tags to try, and with how much data. Each count takes in one tag that does not exist. */
const BINCODE_PROGRAMS: [program: string, tags: number, bytes: number][] = [
  [Address.SYSTEM_PROGRAM, 15, 96],
  [Address.STAKE_PROGRAM, 19, 112],
  [Address.VOTE_PROGRAM, 21, 248],
  [Address.LOOKUP_TABLE_PROGRAM, 6, 40],
  [Address.LOADER_V2, 3, 16],
  [Address.UPGRADEABLE_LOADER, 9, 16],
];
const ROOM_BYTES = 700;
const ACCOUNTS = Array.from({ length: 8 }, (_, at) => keyOf(`sample account ${at}`));

/** The samples differ in their number of accounts, since that selects among the forms of many instructions. */
const sample = (program: string, data: Uint8Array, accounts: number): TransactionInstruction =>
  new TransactionInstruction({
    programId: new PublicKey(program),
    keys: ACCOUNTS.slice(0, accounts).map((pubkey) => ({ pubkey, isSigner: false, isWritable: false })),
    data: Buffer.from(data),
  });

/** The client writes the right tags and length for what it reads from any bytes. */
function tokenData(name: string): Uint8Array {
  const codec = (token as unknown as Record<string, () => Codec<object>>)[`get${name}InstructionDataCodec`]();
  const patterns = [Buffer.alloc(300, 1), Buffer.alloc(300), Buffer.alloc(1), Buffer.alloc(11)];
  if (name === "UiAmountToAmount") return Buffer.from("\x181.5");
  if (name === "Batch") return Buffer.of(255, 3, 9, 3, 5, 0, 0, 0, 0, 0, 0, 0, 1, 1, 17);
  if (name === "Reallocate") return Buffer.of(29, 8, 0, 16, 0, 25, 0);
  for (const pattern of patterns) {
    try {
      return Uint8Array.from(codec.encode(codec.decode(pattern)));
    } catch {}
  }
  throw new Error(`no sample of ${name}`);
}

function* samples(): Generator<TransactionInstruction> {
  for (const [program, tags, bytes] of BINCODE_PROGRAMS) {
    for (let tag = 0; tag < tags; tag++) {
      // Lengths, options and variants that fall on a 1 or a 0 are valid.
      const fields = Buffer.alloc(bytes);
      fields[0] = 1;
      yield sample(program, Buffer.concat([Buffer.of(tag, 0, 0, 0), fields]), 8);
    }
  }
  for (const data of [[], [1], [2], [3]])
    yield sample(Address.ASSOCIATED_TOKEN_PROGRAM, Buffer.from(data), 7);
  for (const memo of [Buffer.from("héllo"), Buffer.of(0xff)]) yield sample(Address.MEMO_PROGRAM, memo, 0);
  const names = Object.keys(token.Token2022Instruction).filter((name) => Number.isNaN(Number(name)));
  for (const [at, name] of names.entries())
    yield sample(Address.TOKEN_2022_PROGRAM, tokenData(name), 5 + (at % 2));
}

export async function askSamples(session: Session): Promise<void> {
  const groups: TransactionInstruction[][] = [];
  let room = 0;
  for (const instruction of samples()) {
    const size = instruction.data.length + instruction.keys.length + 4;
    if (size > room || groups.at(-1)?.[0].programId.equals(instruction.programId) === false) {
      groups.push([]);
      room = ROOM_BYTES;
    }
    groups.at(-1)?.push(instruction);
    room -= size;
  }
  const payer = keypairOf("sampler");
  const printed = groups.map(async (group, at) => {
    const signature = await session.land(`samples ${at}`, await session.sign(group, { payer }));
    const config = { ...CONFIRMED, encoding: "jsonParsed" };
    type Result = { transaction: { message: { instructions: Json[] } } };
    return (await session.call<Result>("getTransaction", signature, config)).transaction.message.instructions;
  });
  for (const [at, instruction] of (await Promise.all(printed)).flat().entries())
    session.note(`instruction ${at}`, instruction);
}
