import { type Account, decodeBase58, isTokenAccountData } from "#bindings";
import type { Chain, DataFilter, State } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { matchesAt } from "../encoding/account-filters.js";
import { readState } from "../encoding/context.js";
import {
  bufferOf,
  decimalsOf,
  isMint,
  isTokenAccount,
  isTokenProgram,
  keyAt,
  MintLayout,
  OPTION_BYTES,
  TokenLayout,
  tokenAmount,
} from "../encoding/tokens.js";
import { invalidParams } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import type { Param } from "../protocol/params.js";

const LARGEST_LISTED = 20;

function mintAt(state: State, address: string): Account {
  const mint = state.account(address);
  if (mint === null) throw invalidParams("Invalid param: could not find mint");
  if (!isMint(mint)) throw invalidParams("Invalid param: not a Token mint");
  return mint;
}

function tokenAccountsOf(state: State, mint: string, filter: DataFilter): [string, Account][] {
  const key = decodeBase58(mint);
  const isOfMint: DataFilter = (data) => matchesAt(data, TokenLayout.MINT, key) && isTokenAccountData(data);
  return state.accountsOwnedBy(mintAt(state, mint).owner, (data) => isOfMint(data) && filter(data));
}

/** The token accounts that `filter` accepts, of the mint or the program that `scope` names. */
function listTokenAccounts(chain: Chain, scope: Param, config: Param, filter: DataFilter): unknown {
  const mint = scope.get("mint").optional?.address();
  const program = scope.get("programId").optional?.address();
  if ((mint === undefined) === (program === undefined)) throw scope.mustBe("either a mint or a programId");
  if (program !== undefined && !isTokenProgram(program))
    throw invalidParams("Invalid param: unrecognized Token program id");
  const encoder = new AccountEncoder(config, "binary");
  return readState(chain, config, (state) => {
    const accounts =
      program === undefined
        ? tokenAccountsOf(state, mint as string, filter)
        : state.accountsOwnedBy(program, (data) => isTokenAccountData(data) && filter(data));
    return encoder.keyed(accounts, state);
  });
}

export const tokenMethods = (chain: Chain): Methods => ({
  getTokenAccountBalance: (address, config) =>
    readState(chain, config, (state) => {
      const account = state.account(address.address());
      if (account === null) throw invalidParams("Invalid param: could not find account");
      if (!isTokenAccount(account)) throw invalidParams("Invalid param: not a Token account");
      const decimals = decimalsOf(state, keyAt(account.data, TokenLayout.MINT));
      if (decimals === undefined) throw invalidParams("Invalid param: could not find mint");
      return tokenAmount(account.data, TokenLayout.AMOUNT, decimals);
    }),

  getTokenSupply: (mint, config) =>
    readState(chain, config, (state) => {
      const { data } = mintAt(state, mint.address());
      return tokenAmount(data, MintLayout.SUPPLY, data[MintLayout.DECIMALS]);
    }),

  getTokenAccountsByOwner(owner, scope, config) {
    const key = decodeBase58(owner.address());
    return listTokenAccounts(chain, scope, config, (data) => matchesAt(data, TokenLayout.OWNER, key));
  },

  getTokenAccountsByDelegate(delegate, scope, config) {
    const key = decodeBase58(delegate.address());
    const { DELEGATE } = TokenLayout;
    return listTokenAccounts(
      chain,
      scope,
      config,
      (data) => data[DELEGATE] === 1 && matchesAt(data, DELEGATE + OPTION_BYTES, key),
    );
  },

  getTokenLargestAccounts: (mint, config) =>
    readState(chain, config, (state) => {
      const decimals = mintAt(state, mint.address()).data[MintLayout.DECIMALS];
      const amountOf = ({ data }: Account): bigint => bufferOf(data).readBigUInt64LE(TokenLayout.AMOUNT);
      return tokenAccountsOf(state, mint.address(), () => true)
        .sort((a, b) => Number(amountOf(b[1]) - amountOf(a[1])))
        .slice(0, LARGEST_LISTED)
        .map(([address, { data }]) => ({ address, ...tokenAmount(data, TokenLayout.AMOUNT, decimals) }));
    }),
});
