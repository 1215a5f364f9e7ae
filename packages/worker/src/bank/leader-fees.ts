import { type Account, Address, classifyKey, KnownProgram } from "#bindings";
import { completeAccount, U64_MAX } from "./accounts.js";
import { decodeAddress, INCINERATOR, MEMO_4_PROGRAM, NATIVE_MINT } from "./addresses.js";
import { type Genesis, rentExemptMinimum } from "./genesis.js";
import { rulesOf } from "./rules.js";

/** These are not wallets, although the store has no account for them. */
const BUILT_IN: readonly string[] = [
  Address.TOKEN_PROGRAM,
  Address.TOKEN_2022_PROGRAM,
  Address.ASSOCIATED_TOKEN_PROGRAM,
  Address.MEMO_PROGRAM,
  "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo",
  MEMO_4_PROGRAM,
  NATIVE_MINT,
];

/**
 * As Agave's `collector_type_checked`: an account that exists may stay below the rent minimum, but no account is
 * created below it.
 */
function canCollect(genesis: Genesis, leader: string, stored: Account | null, reward: bigint): boolean {
  if (classifyKey(decodeAddress(leader), 0) !== KnownProgram.OTHER) return false;
  if (stored !== null) return stored.owner === Address.SYSTEM_PROGRAM;
  return !BUILT_IN.includes(leader) && (leader === INCINERATOR || reward >= rentExemptMinimum(genesis, 0));
}

/** The leader's account with a block's fees added; undefined if they are burnt. */
export function creditLeader(
  genesis: Genesis,
  leader: string,
  stored: Account | null,
  reward: bigint,
): Account | undefined {
  if (rulesOf(genesis.rules).checksLeaderAccount && !canCollect(genesis, leader, stored, reward))
    return undefined;
  const account = stored ?? completeAccount({ lamports: 0 });
  const lamports = account.lamports + reward;
  return lamports <= U64_MAX ? { ...account, lamports } : undefined;
}
