// The accounts and the instruction of programs/amm.c, in that file's layouts.
import { readFileSync } from "node:fs";
import { type Account, encodeBase58, type Instruction, type Key } from "#bindings";
import type { Mint } from "./instructions.js";
import { findProgramAddress } from "./program-address.js";
import type { Random } from "./random.js";
import { rentExempt, tokenAccount } from "./starting-accounts.js";

/** The largest input of a swap. */
export const MAX_SWAP = 4_000_000;
/** Token 1 per token 0. */
const OPENING_PRICE = 2;
/** A pool's smaller reserve, as a multiple of all that the ledger could swap into it. This bounds the price. */
const DEPTH = 100n;
const WALLETS_PER_POOL = 100;
const MIN_POOLS = 4;
const MAX_POOLS = 100;

const PoolLayout = { MINTS: 0, VAULTS: 64, BUMP: 128, OBSERVATIONS: 144 } as const;
const ObservationLayout = { PRICE: 8, VOLUME: 16, SIZE: 24 } as const;
const OBSERVATIONS = 256;
const PRICE_ONE = 2n ** 32n;

export interface Pool {
  address: Key;
  vaults: Key[];
}

export interface Swap {
  trader: Key;
  source: Key;
  destination: Key;
  /** 0 or 1. */
  tokenIn: number;
  amountIn: number;
  minimumOut: number;
}

export function readAmmProgram(): Uint8Array {
  return readFileSync(new URL("../../programs/amm.so", import.meta.url));
}

/** The pools of a generated ledger. All trade one pair, and start with the same reserves. */
export class Amm {
  readonly program: Key;
  /** The PDA that signs both transfers of a swap. */
  readonly authority: Key;
  readonly pools: Pool[];
  private readonly bump: number;
  private readonly mints: Mint[];
  private readonly reserves: bigint[];

  constructor(
    { transactions, wallets }: { transactions: number; wallets: number },
    [first, second]: readonly Mint[],
    random: Random,
    isOnCurve: (key: Key) => boolean,
  ) {
    this.program = random.derive("amm");
    this.mints = [first, second];
    const { address, bump } = findProgramAddress([first.address, second.address], this.program, isOnCurve);
    this.authority = address;
    this.bump = bump;
    const length = Math.min(Math.max(Math.ceil(wallets / WALLETS_PER_POOL), MIN_POOLS), MAX_POOLS);
    this.pools = Array.from({ length }, (_, pool) => ({
      address: random.derive(`pool ${pool}`),
      vaults: this.mints.map((_, token) => random.derive(`vault ${token} ${pool}`)),
    }));
    const reserve = DEPTH * BigInt(MAX_SWAP) * BigInt(Math.max(transactions, 1));
    this.reserves = [reserve, reserve * BigInt(OPENING_PRICE)];
  }

  /** How much of a token all the vaults start with. */
  pooled(token: number): bigint {
    return this.reserves[token] * BigInt(this.pools.length);
  }

  /** What `amountIn` would buy with no fee and no price impact, before any swap. */
  atOpeningPrice(tokenIn: number, amountIn: number): number {
    return tokenIn === 0 ? amountIn * OPENING_PRICE : amountIn / OPENING_PRICE;
  }

  *accounts(): Generator<[address: Key, account: Account]> {
    for (const pool of this.pools) {
      yield [pool.address, this.poolAccount(pool)];
      for (const [token, vault] of pool.vaults.entries())
        yield [vault, tokenAccount(this.mints[token], this.authority, this.reserves[token])];
    }
  }

  swap(pool: Pool, { trader, source, destination, tokenIn, amountIn, minimumOut }: Swap): Instruction {
    const data = Buffer.alloc(16);
    data.writeBigUInt64LE(BigInt(amountIn), 0);
    data.writeBigUInt64LE(BigInt(minimumOut), 8);
    const tokenAccounts = [source, destination, pool.vaults[tokenIn], pool.vaults[1 - tokenIn]];
    return {
      program: this.program,
      accounts: [trader, pool.address, this.authority, ...tokenAccounts, this.mints[0].program],
      writable: [pool.address, ...tokenAccounts],
      data,
    };
  }

  /** Its ring of observations starts full, with medium-sized swaps at the opening price. */
  private poolAccount({ vaults }: Pool): Account {
    const data = Buffer.alloc(PoolLayout.OBSERVATIONS + OBSERVATIONS * ObservationLayout.SIZE);
    data.set(Buffer.concat(this.mints.map(({ address }) => address)), PoolLayout.MINTS);
    data.set(Buffer.concat(vaults), PoolLayout.VAULTS);
    data[PoolLayout.BUMP] = this.bump;
    for (let at: number = PoolLayout.OBSERVATIONS; at < data.length; at += ObservationLayout.SIZE) {
      data.writeBigUInt64LE(BigInt(OPENING_PRICE) * PRICE_ONE, at + ObservationLayout.PRICE);
      data.writeBigUInt64LE(BigInt(MAX_SWAP / 2), at + ObservationLayout.VOLUME);
    }
    return rentExempt(encodeBase58(this.program), data);
  }
}
