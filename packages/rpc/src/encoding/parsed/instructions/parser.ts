// The two ways to make a program's parser: from its published client, or from a list of bincode variants.

import type { Decoder } from "@solana/kit";
import { choose, type Plain, plain, u32 } from "../codecs.js";
import type { AccountList } from "./account-list.js";

/** Agave's name for an instruction, and the parts of its `info`. */
export type Printed = [type: string, ...info: object[]];

/** Throws if the instruction is malformed. */
export type Parser = (accounts: AccountList, data: Uint8Array) => Printed;

type DecoderName<Name extends string> = `get${Name}InstructionDataDecoder`;

type DataOf<Client, Name extends string> =
  Client extends Record<DecoderName<Name>, () => Decoder<infer Data>> ? Plain<Data> : never;

/** By the client's name for an instruction. */
export type Printers<Client, Names extends string> = {
  [Name in Names]: (accounts: AccountList, data: DataOf<Client, Name>) => Printed;
};

export function toParsed([type, ...parts]: Printed): object {
  return { type, info: parts.length > 0 ? Object.assign({}, ...parts) : undefined };
}

/** @param identify gives the client's name for the instruction in `data` */
export function clientParser<Client, Names extends string>(
  client: Client,
  identify: (data: Uint8Array) => string,
  printers: Printers<Client, Names>,
): Parser {
  const decoders = client as Record<DecoderName<string>, () => Decoder<object>>;
  return (accounts, data) => {
    const name = identify(data) as Names;
    const decoded = decoders[`get${name}InstructionDataDecoder`]().decode(data);
    return printers[name](accounts, plain(decoded) as DataOf<Client, Names>);
  };
}

/** An instruction that prints its accounts under `names`, and its data as `decoder` gives it. */
export const variant =
  (type: string, names: string, decoder?: Decoder<object>): Parser =>
  (accounts, data) => [type, accounts.take(names), decoder?.decode(data) ?? {}];

/** @param variants in the order of their tags; each is given the data after the tag */
export const bincodeParser =
  (variants: Parser[]): Parser =>
  (accounts, data) =>
    choose(variants, u32.decode(data))(accounts, data.subarray(u32.fixedSize));
