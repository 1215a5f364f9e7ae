import { type Account, Address, decodeBase58, KEY_SIZE, signTransaction } from "#bindings";
import type { Chain } from "../chain.js";
import {
  amountAt,
  isMint,
  isTokenAccount,
  keyAt,
  MintLayout,
  OPTION_BYTES,
  TokenLayout,
} from "../encoding/tokens.js";
import { describeError, invalidParams } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import type { ChainControl } from "./chain-control.js";

const CREATE = 0;
/** In the order of their numbers. */
const STATES = ["uninitialized", "initialized", "frozen"] as const;
const U64_MAX = 2n ** 64n - 1n;

interface AssociatedAccount {
  address: string;
  owner: string;
  mint: string;
  program: string;
}

/** The account as its programs would create it, which gives it the extensions that its mint requires. */
async function createdAccount(chain: Chain, payer: string, token: AssociatedAccount): Promise<Account> {
  const { address, owner, mint, program } = token;
  const addresses = [
    payer,
    address,
    owner,
    mint,
    Address.SYSTEM_PROGRAM,
    program,
    Address.ASSOCIATED_TOKEN_PROGRAM,
  ];
  const unique = new Map(addresses.map((each) => [each, decodeBase58(each)]));
  const keys = addresses.map((each) => unique.get(each) as Uint8Array);
  const create = {
    program: keys[6],
    accounts: keys.slice(0, 6),
    writable: [keys[1]],
    data: Uint8Array.of(CREATE),
  };
  const draft = { signers: [{ publicKey: keys[0] }], instructions: [create] };
  const unsigned = signTransaction(draft, new Uint8Array(KEY_SIZE), { sign() {} });
  const { err, accounts } = await chain.simulate(unsigned, { sigverify: false, replaceBlockhash: true });
  if (err !== null) throw invalidParams(`The token account cannot be created: ${describeError(err)}`);
  return accounts[address] as Account;
}

/** The text "null" removes the key. */
function writeOptionalKey(data: Buffer, offset: number, key: Param): void {
  data.fill(0, offset, offset + OPTION_BYTES + KEY_SIZE);
  if (key.value === "null") return;
  data[offset] = 1;
  data.set(decodeBase58(key.address()), offset + OPTION_BYTES);
}

/** The token account and its mint afterwards. The supply, or for wrapped SOL the lamports, follow the amount. */
function updated(account: Account, mint: Account, update: Param): Account[] {
  const { amount, delegate, state, delegatedAmount, closeAuthority } = update.fields(
    "amount",
    "delegate",
    "state",
    "delegatedAmount",
    "closeAuthority",
  );
  const data = Buffer.from(account.data);
  if (delegate) writeOptionalKey(data, TokenLayout.DELEGATE, delegate);
  if (closeAuthority) writeOptionalKey(data, TokenLayout.CLOSE_AUTHORITY, closeAuthority);
  if (state) data[TokenLayout.STATE] = STATES.indexOf(state.oneOf(...STATES));
  if (delegatedAmount) data.writeBigUInt64LE(delegatedAmount.u64(), TokenLayout.DELEGATED_AMOUNT);
  if (!amount) return [{ ...account, data }, mint];

  const gain = amount.u64() - amountAt(data, TokenLayout.AMOUNT);
  data.writeBigUInt64LE(amount.u64(), TokenLayout.AMOUNT);
  if (data[TokenLayout.NATIVE_RESERVE] === 1) {
    const lamports = amountAt(data, TokenLayout.NATIVE_RESERVE + OPTION_BYTES) + amount.u64();
    if (lamports > U64_MAX) throw amount.mustBe("small enough for the account's lamports to fit in 64 bits");
    return [{ ...account, lamports, data }, mint];
  }
  const mintData = Buffer.from(mint.data);
  // A mint that was itself set need not agree with its accounts.
  const supply = amountAt(mintData, MintLayout.SUPPLY) + gain;
  mintData.writeBigUInt64LE(supply < 0n ? 0n : supply > U64_MAX ? U64_MAX : supply, MintLayout.SUPPLY);
  return [
    { ...account, data },
    { ...mint, data: mintData },
  ];
}

function requireMint(address: string, mint: Account | null): Account {
  if (mint !== null && isMint(mint)) return mint;
  throw invalidParams(`Invalid param: ${address} is not a mint`);
}

/** Changes an owner's associated token account, and creates it if there is none. */
export async function setTokenAccount(
  chain: Chain,
  control: ChainControl,
  params: Record<"owner" | "mint" | "update" | "program", Param>,
): Promise<void> {
  const [owner, mint] = [params.owner.address(), params.mint.address()];
  const program = requireMint(mint, await control.account(mint)).owner;
  if ((params.program.optional?.address() ?? program) !== program)
    throw params.program.mustBe(`the mint's program, ${program}`);
  const kit = await import("@solana/kit");
  const [address] = await kit.getProgramDerivedAddress({
    programAddress: kit.address(Address.ASSOCIATED_TOKEN_PROGRAM),
    seeds: [owner, program, mint].map((seed) => decodeBase58(seed)),
  });
  const exists = (account: Account | null): account is Account =>
    account !== null && isTokenAccount(account) && keyAt(account.data, TokenLayout.MINT) === mint;
  const found = await control.account(address);
  const token = exists(found)
    ? found
    : await createdAccount(chain, control.payer, { address, owner, mint, program });
  await control.update([address, mint], ([current, currentMint]) =>
    updated(exists(current) ? current : token, requireMint(mint, currentMint), params.update),
  );
}
