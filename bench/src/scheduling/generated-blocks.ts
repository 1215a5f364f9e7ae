// Blocks with the shape of mainnet's, for when there is no corpus. The figures below were measured on, or fitted to,
// the 1,431 non-vote transactions of blocks 254170887, 285000037 and 432104870.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import {
  Address,
  decodeBase58,
  encodeBase58,
  type Key,
  setUnitLimit,
  setUnitPrice,
  signTransaction,
} from "#bindings";
import { Random } from "#pack";
import { type Ed25519, type Keypair, loadEd25519 } from "#worker";

const BLOCKS = 3;
const TRANSACTIONS = 477;

/** Each distribution below is its values at these quantiles. */
const QUANTILES = [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.97, 1];
const WRITES = [2, 2, 3, 5, 9, 13, 14, 15, 19, 24, 37, 49];
/** Without the reserved keys, which take no lock. */
const READS = [1, 1, 3, 4, 5, 7, 7, 7, 11, 18, 22, 27];
const UNITS = [14, 600, 4382, 5929, 13_787, 26_431, 35_535, 55_017, 88_436, 204_242, 471_244, 1_188_341];
/** Estimated cost as a percentage of actual cost. */
const OVERESTIMATE = [100, 130, 170, 250, 370, 560, 700, 800, 1020, 1450, 3590, 27_710];
/** Micro-lamports per unit. The highest is cut to that of the quantile before it. */
const PRICE = [0, 0, 4, 1000, 5003, 15_000, 30_000, 80_000, 200_067, 500_002, 1_500_350, 1_500_350];

/** Among `count` things, the chance of each falls as 1 / (rank + `offset`). */
interface Popularity {
  readonly count: number;
  readonly offset: number;
}

/** A market is a group of accounts that are written together, such as a pool and its vaults. */
const MARKETS: Popularity = { count: 400, offset: 2.5 };
const ACCOUNTS_PER_MARKET = 7;
const PAYERS: Popularity = { count: 600, offset: 20 };
/** Programs, mints and configuration. */
const READ_ONLY: Popularity = { count: 500, offset: 1 };
/** The share of reads that are of a market's account. */
const MARKET_READS = 0.08;
/** Keys beyond these are looked up in a table. */
const STATIC_KEYS = 16;
/** A transaction's 64, less the System and Compute Budget programs. */
const MAX_KEYS = 62;
const MAX_UNITS = 1_400_000;
const SYSTEM = decodeBase58(Address.SYSTEM_PROGRAM);

/** Interpolates `distribution` at a quantile below 1. */
function valueAt(distribution: readonly number[], quantile: number): number {
  const step = QUANTILES.findLastIndex((each) => each <= quantile);
  const share = (quantile - QUANTILES[step]) / (QUANTILES[step + 1] - QUANTILES[step]);
  return Math.round(distribution[step] + share * (distribution[step + 1] - distribution[step]));
}

class BlockGenerator {
  private readonly random: Random;
  private readonly payers: Keypair[];
  /** `signTransaction` tells keys apart by identity. */
  private readonly keys = new Map<string, Key>();

  constructor(
    seed: string,
    private readonly ed25519: Ed25519,
  ) {
    this.random = new Random(seed);
    this.payers = Array.from({ length: PAYERS.count }, (_, payer) =>
      ed25519.keypair(this.key(`payer ${payer}`)),
    );
  }

  /** One entry of a `getBlock` reply. */
  transaction(): object {
    const { random } = this;
    const payer = this.payers[this.rank(PAYERS)];
    // A transaction that writes many accounts also reads many.
    const size = random.fraction();
    const writable = this.writes(valueAt(WRITES, size) - 1);
    const [program, ...readonly] = this.reads(
      Math.min(valueAt(READS, size), MAX_KEYS - 1 - writable.length),
      writable,
    );
    const units = valueAt(UNITS, random.fraction());
    const limit = Math.min(Math.ceil((units * valueAt(OVERESTIMATE, random.fraction())) / 100), MAX_UNITS);
    const accounts = [...writable, ...readonly];
    const instructions = [
      setUnitLimit(limit),
      setUnitPrice(valueAt(PRICE, random.fraction())),
      // Its data keeps the messages distinct.
      { program, accounts: [...accounts, SYSTEM], writable, data: random.derive(`data ${size}`) },
    ];
    const lookedUp = accounts.slice(STATIC_KEYS);
    const table = lookedUp.length > 0 ? { address: this.key("table"), keys: lookedUp } : undefined;
    const bytes = signTransaction(
      { signers: [payer], instructions, table },
      this.key("blockhash"),
      this.ed25519,
    );
    const loaded = (keys: Key[]) =>
      keys.filter((key) => lookedUp.includes(key)).map((key) => encodeBase58(key));
    return {
      transaction: [Buffer.from(bytes).toString("base64"), "base64"],
      meta: {
        err: null,
        computeUnitsConsumed: units,
        loadedAddresses: { writable: loaded(writable), readonly: loaded(readonly) },
      },
    };
  }

  private writes(count: number): Key[] {
    const keys = new Set<Key>();
    while (keys.size < count) {
      const market = this.rank(MARKETS);
      for (let account = 0; account < ACCOUNTS_PER_MARKET && keys.size < count; account++)
        keys.add(this.key(`market ${market} ${account}`));
    }
    return [...keys];
  }

  /** The first is never a market's, and serves as the program. */
  private reads(count: number, written: Key[]): Key[] {
    const keys = new Set<Key>();
    while (keys.size < count) {
      const key =
        keys.size > 0 && this.random.fraction() < MARKET_READS
          ? this.key(`market ${this.rank(MARKETS)} ${this.random.below(ACCOUNTS_PER_MARKET)}`)
          : this.key(`read-only ${this.rank(READ_ONLY)}`);
      if (!written.includes(key)) keys.add(key);
    }
    return [...keys];
  }

  private rank({ count, offset }: Popularity): number {
    return Math.floor(offset * ((count + offset) / offset) ** this.random.fraction() - offset);
  }

  private key(name: string): Key {
    const key = this.keys.get(name) ?? this.random.derive(name);
    this.keys.set(name, key);
    return key;
  }
}

/** Writes the blocks as `getBlock` replies, in a folder that is removed at exit, and gives their paths. */
export async function generatedBlockFiles(blocks = BLOCKS, size = TRANSACTIONS): Promise<string[]> {
  const ed25519 = await loadEd25519();
  const folder = mkdtempSync(join(tmpdir(), "ringpack-bench-"));
  process.once("exit", () => rmSync(folder, { recursive: true, force: true }));
  return Array.from({ length: blocks }, (_, block) => {
    const generator = new BlockGenerator(`block ${block}`, ed25519);
    const transactions = Array.from({ length: size }, () => generator.transaction());
    const path = join(folder, `generated-${block}.json`);
    writeFileSync(path, JSON.stringify({ parentSlot: block, transactions }));
    return path;
  });
}
