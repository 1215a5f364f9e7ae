import { type Account, type AddressLookupTable, decodeBase58, type Key } from "#bindings";
import type { Ed25519, Keypair } from "#worker";
import { Amm } from "./amm.js";
import { ASSOCIATED_TOKEN, type Mint } from "./instructions.js";
import { findProgramAddress } from "./program-address.js";
import type { Random } from "./random.js";
import {
  lookupTableAccount,
  mintAccount,
  nonceAccount,
  tokenAccount,
  walletAccount,
} from "./starting-accounts.js";

/**
 * What each wallet starts with, in lamports and in each token: a fixed sum, and for its share of the transactions
 * more than the most expensive one spends. No wallet needs what it receives, so no outcome depends on order.
 */
const BALANCE = 10n ** 12n;
const BALANCE_PER_TRANSACTION = 10_000_000n;
const MAX_TABLES = 8;
const WALLETS_PER_TABLE = 120;

/** Which accounts a ledger needs. */
export interface AccountNeeds {
  transactions: number;
  wallets: number;
  /** The token program of each mint. Every wallet has an account of every mint. */
  tokenPrograms: readonly string[];
  lookupTables: boolean;
  nonces: number;
  /** Pools that trade the first two mints. */
  amm: boolean;
}

export interface Nonce {
  address: Key;
  value: Uint8Array;
  /** The wallet that is its authority. */
  wallet: number;
}

/** A table that holds the first mint, and the address and token account of each of a range of wallets. */
export interface WalletTable extends AddressLookupTable {
  firstWallet: number;
  walletCount: number;
}

/**
 * The accounts of a generated ledger, derived from its seed and their labels. Changing a label changes every ledger.
 */
export class AccountSet {
  readonly random: Random;
  readonly wallets: Keypair[];
  /** Signs, but has no account. */
  readonly unfunded: Keypair;
  readonly mints: (Mint & { tokenAccounts: Key[] })[];
  readonly tables: WalletTable[] = [];
  readonly amm?: Amm;
  private readonly needs: AccountNeeds;
  private readonly ed25519: Ed25519;
  private readonly isOnCurve: (key: Key) => boolean;
  private noncesUsed = 0;
  private ownersUsed = 0;
  private mintsUsed = 0;

  constructor(needs: AccountNeeds, random: Random, ed25519: Ed25519, isOnCurve: (key: Key) => boolean) {
    this.needs = needs;
    this.random = random;
    this.ed25519 = ed25519;
    this.isOnCurve = isOnCurve;
    this.wallets = Array.from({ length: needs.wallets }, (_, wallet) =>
      ed25519.keypair(random.derive(`wallet ${wallet}`)),
    );
    this.unfunded = ed25519.keypair(random.derive("pauper"));
    this.mints = needs.tokenPrograms.map((program, mint) => ({
      address: random.derive(`mint ${mint}`),
      program: decodeBase58(program),
      tokenAccounts: this.wallets.map((_, wallet) => random.derive(`holding ${mint} ${wallet}`)),
    }));
    if (needs.amm) this.amm = new Amm(needs, this.mints, random, isOnCurve);
    const tabled = needs.lookupTables ? Math.min(needs.wallets, MAX_TABLES * WALLETS_PER_TABLE) : 0;
    for (let firstWallet = 0; firstWallet < tabled; firstWallet += WALLETS_PER_TABLE) {
      const end = Math.min(firstWallet + WALLETS_PER_TABLE, tabled);
      const [mint] = this.mints;
      const addresses = this.wallets.slice(firstWallet, end).map((wallet) => wallet.publicKey);
      const keys = [mint.address, ...addresses, ...mint.tokenAccounts.slice(firstWallet, end)];
      this.tables.push({
        address: random.derive(`table ${firstWallet}`),
        keys,
        firstWallet,
        walletCount: end - firstWallet,
      });
    }
  }

  *accounts(): Generator<[address: Key, account: Account]> {
    const balance =
      BALANCE + BALANCE_PER_TRANSACTION * BigInt(Math.ceil(this.needs.transactions / this.wallets.length));
    for (const { publicKey } of this.wallets) yield [publicKey, walletAccount(balance)];
    for (const [index, mint] of this.mints.entries()) {
      const pooled = this.amm?.pooled(index) ?? 0n;
      yield [mint.address, mintAccount(mint, balance * BigInt(this.wallets.length) + pooled)];
      for (const [wallet, address] of mint.tokenAccounts.entries()) {
        yield [address, tokenAccount(mint, this.wallets[wallet].publicKey, balance, this.amm?.authority)];
      }
    }
    if (this.amm) yield* this.amm.accounts();
    for (const { address, keys } of this.tables) yield [address, lookupTableAccount(keys)];
    for (let index = 0; index < this.needs.nonces; index++) {
      const { address, value, wallet } = this.nonce(index);
      yield [address, nonceAccount(this.wallets[wallet].publicKey, value)];
    }
  }

  /** A nonce account that no other transaction uses. */
  takeNonce(): Nonce {
    return this.nonce(this.noncesUsed++);
  }

  /** An owner that no other transaction names, and the address of its associated account for `mint`. */
  takeNewOwner(mint: Mint): { owner: Key; account: Key } {
    const owner = this.random.derive(`stranger ${this.ownersUsed++}`);
    return { owner, account: this.associatedAccount(owner, mint) };
  }

  /** The keys of a mint that no other transaction names, and how many came before it. */
  takeNewMint(): { keypair: Keypair; number: number } {
    const number = this.mintsUsed++;
    return { keypair: this.ed25519.keypair(this.random.derive(`new mint ${number}`)), number };
  }

  associatedAccount(owner: Key, mint: Mint): Key {
    return findProgramAddress([owner, mint.program, mint.address], ASSOCIATED_TOKEN, this.isOnCurve).address;
  }

  private nonce(index: number): Nonce {
    const address = this.random.derive(`nonce account ${index}`);
    return { address, value: this.random.derive(`nonce ${index}`), wallet: index % this.wallets.length };
  }
}
