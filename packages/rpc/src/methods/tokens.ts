import { type Account, Address, decodeBase58, isTokenAccountData } from "#bindings";
import type { Chain, DataFilter, State } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { matchesAt } from "../encoding/account-filters.js";
import { listAccounts } from "../encoding/account-lists.js";
import { type InContext, inContext, readState } from "../encoding/context.js";
import { Largest } from "../encoding/largest.js";
import { loadParsers } from "../encoding/lazy.js";
import type { AmountPrinter } from "../encoding/parsed/parsers.js";
import {
  amountAt,
  isMint,
  isTokenAccount,
  isTokenProgram,
  keyAt,
  MintLayout,
  NATIVE_MINT,
  OPTION_BYTES,
  TokenLayout,
} from "../encoding/tokens.js";
import { invalidParams } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import type { Param } from "../protocol/params.js";

function accountAt(state: State, address: string): Account {
  const account = state.account(address);
  if (account === null) throw invalidParams("Invalid param: could not find account");
  return account;
}

/** The token program that owns a mint. */
function programOf(state: State, address: string): string {
  if (address === NATIVE_MINT) return Address.TOKEN_PROGRAM;
  const mint = state.account(address);
  if (mint === null) throw invalidParams("Invalid param: could not find mint");
  if (!isMint(mint)) throw invalidParams("Invalid param: Token mint could not be unpacked");
  return mint.owner;
}

/** As `readState`, with a way to print a mint's amounts. */
async function readAmounts<T>(
  chain: Chain,
  config: Param,
  read: (state: State, printerOf: (mint: string) => AmountPrinter) => T,
): Promise<InContext<T>> {
  const { amountPrinter } = await loadParsers();
  return readState(chain, config, (state) =>
    read(state, (mint) => {
      programOf(state, mint);
      return amountPrinter(state, mint) as AmountPrinter;
    }),
  );
}

/** Accepts the token accounts of a mint, or of any. */
function tokenAccountFilter(mint: string | undefined): DataFilter {
  if (mint === undefined) return isTokenAccountData;
  const key = decodeBase58(mint);
  return (data) => matchesAt(data, TokenLayout.MINT, key) && isTokenAccountData(data);
}

/** The token accounts that `filter` accepts, of the mint or the program that `scope` names. */
async function listTokenAccounts(
  chain: Chain,
  scope: Param,
  config: Param,
  filter: DataFilter,
): Promise<unknown> {
  const mint = scope.get("mint").optional?.address();
  const program = scope.get("programId").optional?.address();
  if ((mint === undefined) === (program === undefined)) throw scope.mustBe("either a mint or a programId");
  if (program !== undefined && !isTokenProgram(program))
    throw invalidParams("Invalid param: unrecognized Token program id");
  const encoder = await AccountEncoder.of(config, "binary");
  const { value: owner } = await readState(
    chain,
    config,
    (state) => program ?? programOf(state, mint as string),
  );
  const isInScope = tokenAccountFilter(mint);
  return listAccounts(chain, {
    owner,
    filter: (data) => isInScope(data) && filter(data),
    encoder,
    withContext: true,
  });
}

export const tokenMethods = (chain: Chain): Methods => ({
  getTokenAccountBalance: (address, config) =>
    readAmounts(chain, config, (state, printerOf) => {
      const account = accountAt(state, address.address());
      if (!isTokenAccount(account)) throw invalidParams("Invalid param: not a Token account");
      return printerOf(keyAt(account.data, TokenLayout.MINT))(amountAt(account.data, TokenLayout.AMOUNT));
    }),

  getTokenSupply: (address, config) =>
    readAmounts(chain, config, (state, printerOf) => {
      const mint = accountAt(state, address.address());
      if (!isTokenProgram(mint.owner)) throw invalidParams("Invalid param: not a Token mint");
      if (!isMint(mint)) throw invalidParams("Invalid param: mint could not be unpacked");
      return printerOf(address.address())(amountAt(mint.data, MintLayout.SUPPLY));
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

  async getTokenLargestAccounts(given, config) {
    const mint = given.address();
    const { value } = await readAmounts(chain, config, (state, printerOf) => ({
      print: printerOf(mint),
      program: programOf(state, mint),
    }));
    const [isOfMint, largest] = [tokenAccountFilter(mint), new Largest()];
    const slot = await chain.scan((account) => {
      const { data } = account;
      if (isOfMint(data)) largest.offer(account, amountAt(data, TokenLayout.AMOUNT));
    }, value.program);
    return inContext(
      slot,
      largest.list().map(({ address, amount }) => ({ address, ...value.print(amount) })),
    );
  },
});
