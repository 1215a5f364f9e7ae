import { Address } from "#bindings";
import { MEMO_PROGRAMS, memoText } from "../../memos.js";
import { AccountList } from "./account-list.js";
import { type Parser, toParsed } from "./parser.js";
import {
  parseAssociatedToken,
  parseLoaderV2,
  parseLookupTable,
  parseUpgradeableLoader,
} from "./small-programs.js";
import { parseStake } from "./stake.js";
import { parseSystem } from "./system.js";
import { parseToken } from "./token.js";
import { parseVote } from "./vote.js";

const PROGRAMS = new Map<string, [name: string, parser: Parser]>([
  [Address.SYSTEM_PROGRAM, ["system", parseSystem]],
  [Address.TOKEN_PROGRAM, ["spl-token", parseToken]],
  [Address.TOKEN_2022_PROGRAM, ["spl-token", parseToken]],
  [Address.ASSOCIATED_TOKEN_PROGRAM, ["spl-associated-token-account", parseAssociatedToken]],
  [Address.STAKE_PROGRAM, ["stake", parseStake]],
  [Address.VOTE_PROGRAM, ["vote", parseVote]],
  [Address.LOOKUP_TABLE_PROGRAM, ["address-lookup-table", parseLookupTable]],
  [Address.LOADER_V2, ["bpf-loader", parseLoaderV2]],
  [Address.UPGRADEABLE_LOADER, ["bpf-upgradeable-loader", parseUpgradeableLoader]],
]);

/** Undefined for a program that Agave does not parse, and for a malformed instruction. */
export function parseInstruction(
  programId: string,
  accounts: string[],
  data: Uint8Array,
): { program: string; parsed: unknown } | undefined {
  if (MEMO_PROGRAMS.includes(programId)) {
    const parsed = memoText(data);
    return parsed === undefined ? undefined : { program: "spl-memo", parsed };
  }
  const known = PROGRAMS.get(programId);
  if (known === undefined || accounts.length === 0) return undefined;
  const [program, parse] = known;
  try {
    return { program, parsed: toParsed(parse(new AccountList(accounts), data)) };
  } catch {
    return undefined;
  }
}
