import { getArrayDecoder, getBooleanDecoder, getShortU16Decoder, transformDecoder } from "@solana/kit";
import { getNonceDecoder, NonceState } from "@solana-program/system";
import { type Account, Address, KEY_SIZE, LookupTableLayout } from "#bindings";
import type { State } from "../../../chain.js";
import { keyAt } from "../../tokens.js";
import { choose, key, option, restInBase64, struct, text, u8, u32, u64, u64Text } from "../codecs.js";
import { parseStake, parseVote } from "./staking.js";
import { feeCalculator, parseSysvar } from "./sysvars.js";
import { parseToken } from "./token.js";

/** Throws, or returns undefined, if the account is not one that Agave parses. */
type Parser = (account: Account, address: string, state: State) => object | undefined;

const CONFIG_PROGRAM = "Config1111111111111111111111111111111111111";
const VALIDATOR_INFO = "Va1idator1nfo111111111111111111111111111111";

const nonce = getNonceDecoder();

const parseNonce: Parser = ({ data }) => {
  // Most of the System program's accounts are wallets, for which an exception would cost too much.
  if (data.length < nonce.fixedSize) return undefined;
  const { state, authority, blockhash, lamportsPerSignature } = nonce.decode(data);
  if (state !== NonceState.Initialized) return undefined;
  return { type: "initialized", info: { authority, blockhash, ...feeCalculator(lamportsPerSignature) } };
};

const tableMeta = struct({
  deactivationSlot: u64Text,
  lastExtendedSlot: u64Text,
  lastExtendedSlotStartIndex: u8,
  authority: transformDecoder(option(key), (authority) => authority ?? undefined),
});

const parseLookupTable: Parser = ({ data }) => {
  const type = choose(["uninitialized", "lookupTable"], u32.decode(data));
  if (type === "uninitialized") return { type };
  const length = (data.length - LookupTableLayout.ADDRESSES) / KEY_SIZE;
  if (length < 0 || !Number.isInteger(length)) return undefined;
  const addresses = Array.from({ length }, (_, at) =>
    keyAt(data, LookupTableLayout.ADDRESSES + at * KEY_SIZE),
  );
  return { type, info: { ...tableMeta.decode(data, u32.fixedSize), addresses } };
};

const elf = transformDecoder(restInBase64, (encoded) => [encoded, "base64"]);
const LOADER_STATES = [
  { type: "uninitialized" },
  { type: "buffer", decoder: struct({ authority: option(key), data: elf }) },
  { type: "program", decoder: struct({ programData: key }) },
  { type: "programData", decoder: struct({ slot: u64, authority: option(key), data: elf }) },
];

const parseLoaderState: Parser = ({ data }) => {
  const { type, decoder } = choose(LOADER_STATES, u32.decode(data));
  return { type, info: decoder?.decode(data, u32.fixedSize) };
};

const config = struct({
  keys: getArrayDecoder(struct({ pubkey: key, signer: getBooleanDecoder() }), { size: getShortU16Decoder() }),
  configData: transformDecoder(text, (json): unknown => JSON.parse(json)),
});

const parseConfig: Parser = ({ data }) => {
  const info = config.decode(data);
  return info.keys[0]?.pubkey === VALIDATOR_INFO ? { type: "validatorInfo", info } : undefined;
};

const PROGRAMS = new Map<string, [name: string, parser: Parser]>([
  [Address.SYSTEM_PROGRAM, ["nonce", parseNonce]],
  [Address.TOKEN_PROGRAM, ["spl-token", parseToken]],
  [Address.TOKEN_2022_PROGRAM, ["spl-token-2022", parseToken]],
  [Address.STAKE_PROGRAM, ["stake", parseStake]],
  [Address.VOTE_PROGRAM, ["vote", parseVote]],
  [Address.SYSVAR_OWNER, ["sysvar", parseSysvar]],
  [Address.LOOKUP_TABLE_PROGRAM, ["address-lookup-table", parseLookupTable]],
  [Address.UPGRADEABLE_LOADER, ["bpf-upgradeable-loader", parseLoaderState]],
  [CONFIG_PROGRAM, ["config", parseConfig]],
]);

/**
 * Undefined for an owner that Agave does not parse, and for malformed data.
 *
 * @param state where a token account's mint is read
 */
export function parseAccount(address: string, account: Account, state: State): object | undefined {
  const known = PROGRAMS.get(account.owner);
  if (known === undefined) return undefined;
  const [program, parse] = known;
  try {
    const parsed = parse(account, address, state);
    return parsed && { program, parsed, space: account.data.length };
  } catch {
    return undefined;
  }
}
