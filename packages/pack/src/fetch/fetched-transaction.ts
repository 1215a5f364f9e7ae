import { codedError, encodeBase58, KEY_SIZE, Reason, TransactionView } from "#bindings";
import { Field, InputError, type Recorded, readRecordedTransaction, type Warn } from "#ledger";

export interface TokenBalance {
  readonly mint: string;
  readonly owner: string | undefined;
  readonly program: string | undefined;
  readonly amount: bigint;
}

/** All that a transaction's metadata tells of an account. */
export interface Balance {
  readonly lamports: bigint;
  readonly token: TokenBalance | undefined;
}

export interface AccountUse {
  readonly address: string;
  /** Undefined without metadata. */
  readonly before: Balance | undefined;
  readonly after: Balance | undefined;
  /** Set if the transaction advances it as its durable nonce. */
  readonly nonce?: { authority: string; value: string };
}

export interface FetchedTransaction {
  readonly bytes: Uint8Array;
  readonly recorded: Recorded | undefined;
  readonly isVote: boolean;
  readonly uses: AccountUse[];
  /** What each of its lookups found. */
  readonly lookups: { table: string; index: number; address: string }[];
}

const view = new TransactionView();

function readTokens(field: Field): Map<number, TokenBalance> {
  const entries = (field.optional?.items() ?? []).map((entry): [number, TokenBalance] => [
    entry.get("accountIndex").integer(),
    {
      mint: entry.get("mint").address(),
      owner: entry.get("owner").value ? entry.get("owner").address() : undefined,
      program: entry.get("programId").value ? entry.get("programId").address() : undefined,
      amount: entry.get("uiTokenAmount").get("amount").u64(),
    },
  ]);
  return new Map(entries);
}

function readBalances(meta: Field | undefined, when: "pre" | "post"): Balance[] {
  if (meta === undefined) return [];
  const tokens = readTokens(meta.get(`${when}TokenBalances`));
  const lamports = meta.get(`${when}Balances`).optional?.items() ?? [];
  return lamports.map((field, key) => ({ lamports: field.u64(), token: tokens.get(key) }));
}

/** `addresses` are all of the keys of the transaction in `view`. */
function lookupsOf(addresses: string[]): FetchedTransaction["lookups"] {
  const lookups: FetchedTransaction["lookups"] = [];
  for (const isWritable of [true, false]) {
    for (let lookup = 0; lookup < view.lookupCount; lookup++) {
      const table = encodeBase58(view.bytes, view.lookupKeyOffset(lookup), KEY_SIZE);
      const [offset, length] = isWritable
        ? [view.lookupWritableOffset(lookup), view.lookupWritableLength(lookup)]
        : [view.lookupReadonlyOffset(lookup), view.lookupReadonlyLength(lookup)];
      for (const index of view.bytes.subarray(offset, offset + length))
        lookups.push({ table, index, address: addresses[view.staticKeyCount + lookups.length] });
    }
  }
  return lookups;
}

function readEntry(entry: Field, warn: Warn): FetchedTransaction | undefined {
  const { bytes, recorded } = readRecordedTransaction(entry, undefined, () => {});
  if (!recorded.signed || view.parse(bytes) !== Reason.NONE) {
    warn("left out transactions that today's rules refuse, or whose signed bytes the node did not give");
    return undefined;
  }
  const meta = entry.get("meta").optional;
  if (!meta)
    warn(
      "some transactions came without metadata, so their outcomes and the balances before them are unknown",
    );
  view.resolve(recorded.lookedUp);
  const addresses = Array.from({ length: view.keyCount }, (_, key) =>
    encodeBase58(view.keyBytes(key), view.keyOffset(key), KEY_SIZE),
  );
  const [before, after] = [readBalances(meta, "pre"), readBalances(meta, "post")];
  const uses = addresses.map(
    (address, key): AccountUse => ({ address, before: before[key], after: after[key] }),
  );
  const nonceKey = view.nonceAccountIndex();
  if (nonceKey >= 0 && view.accountsLength(0) >= 3) {
    const authority = addresses[bytes[view.accountsOffset(0) + 2]];
    uses[nonceKey] = {
      ...uses[nonceKey],
      nonce: { authority, value: encodeBase58(bytes, view.blockhashOffset, KEY_SIZE) },
    };
  }
  return {
    bytes,
    recorded: meta && recorded,
    isVote: view.isSimpleVote,
    uses,
    lookups: lookupsOf(addresses),
  };
}

/** The time and the transactions of a `getBlock` or `getTransaction` result. */
export function readResult(
  result: unknown,
  source: string,
  warn: Warn,
): { blockTime: number | undefined; transactions: FetchedTransaction[] } {
  try {
    const field = new Field(result);
    const entries = field.has("transactions") ? field.get("transactions").items() : [field];
    return {
      blockTime: field.get("blockTime").optional?.integer(),
      transactions: entries.flatMap((entry) => readEntry(entry, warn) ?? []),
    };
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw codedError("ERR_RPC_FAILED", `${source} is malformed: ${error.message}`);
  }
}
