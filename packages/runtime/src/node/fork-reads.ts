// RPC reads on a fork of a cluster, which fetch what they need first.

import { codedError, encodeBase58, isAddress, isTokenAccountData, KEY_SIZE } from "#bindings";
import { isObject } from "#ledger";
import { isTokenProgram, RpcErrorCode, type State } from "#rpc";
import { RpcCallError } from "#tpu";
import type { ClusterFork } from "../cloning/cluster-fork.js";
import type { Engine } from "../engine/engine.js";

/** The methods that search for accounts, with the position of their settings. */
export const SEARCHES = new Map([
  ["getProgramAccounts", 1],
  ["getTokenAccountsByOwner", 2],
  ["getTokenAccountsByDelegate", 2],
  ["getTokenLargestAccounts", 1],
]);

const MAX_SEARCH_RESULTS = 10_000;

/** The state of the last ended slot, with what has been fetched since. */
export function withFetched(state: State, fork: ClusterFork): State {
  return Object.create(state, {
    account: { value: (address: string) => fork.fetchedInSlot.get(address) ?? state.account(address) },
  });
}

/**
 * Calls `work` through `read` until it reads no account that is yet to be fetched. One account can lead to another, as
 * a token account does to its mint.
 */
export async function readFetching<T>(
  fork: ClusterFork,
  read: (work: (state: State) => T | undefined) => Promise<T | undefined>,
  work: (state: State) => T,
): Promise<T> {
  for (;;) {
    const missing: string[] = [];
    const result = await read((state) => {
      const account = (address: string) => {
        if (!fork.has(address)) missing.push(address);
        return state.account(address);
      };
      try {
        return work(Object.create(state, { account: { value: account } }));
      } catch (error) {
        if (missing.length === 0) throw error;
        return undefined;
      }
    });
    if (missing.length === 0) return result as T;
    await fork.load(missing);
  }
}

/** The addresses in the reply to a search; undefined if it is not one. */
function addressesIn(result: unknown): string[] | undefined {
  const list = isObject(result) ? result.value : result;
  if (!Array.isArray(list)) return undefined;
  const addresses = list.map((item) => item?.pubkey ?? item?.address);
  return addresses.every((address) => typeof address === "string" && isAddress(address))
    ? addresses
    : undefined;
}

async function searchCluster(
  { cluster }: ClusterFork,
  method: string,
  params: unknown[],
  at: number,
): Promise<string[]> {
  const filters = isObject(params[at]) ? params[at].filters : undefined;
  const settings = {
    commitment: "confirmed",
    encoding: "base64",
    dataSlice: { offset: 0, length: 0 },
    filters,
  };
  const isReply = (result: unknown): result is unknown => addressesIn(result) !== undefined;
  try {
    return addressesIn(
      await cluster.rpc.call(method, [...params.slice(0, at), settings], isReply),
    ) as string[];
  } catch (error) {
    // Either the request is bad, which this chain will say too, or it names a mint that exists only here.
    if (error instanceof RpcCallError && error.failure.rpcCode === RpcErrorCode.INVALID_PARAMS) return [];
    throw error;
  }
}

/** Before a search, fetches what the same search finds on the cluster, and the mints of the token accounts among it. */
export async function fetchForSearch(
  engine: Engine,
  fork: ClusterFork,
  method: string,
  params: unknown[],
): Promise<void> {
  const at = SEARCHES.get(method);
  if (at === undefined || params.length < at) return;
  const found = await searchCluster(fork, method, params, at);
  if (found.length > MAX_SEARCH_RESULTS) {
    const problem = `finds ${found.length} accounts, and a fork fetches at most ${MAX_SEARCH_RESULTS}; add filters`;
    throw codedError("ERR_RPC_FAILED", `${method} at ${fork.cluster.rpc.origin} ${problem}`);
  }
  const accounts = await Promise.all(found.map((address) => engine.getAccount(address)));
  const mints = accounts.flatMap((account) =>
    account && isTokenProgram(account.owner) && isTokenAccountData(account.data)
      ? [encodeBase58(account.data, 0, KEY_SIZE)]
      : [],
  );
  await fork.load(mints);
  // A search reads the last slot that has ended.
  if ([...found, ...mints].some((address) => fork.fetchedInSlot.has(address))) await engine.endSlot();
}

/** Delays the recording of a transaction, so that the accounts which are fetched for it come before it. */
export function afterFetch(
  fork: ClusterFork,
  record: (wire: Uint8Array) => void,
): (wire: Uint8Array) => void {
  return (wire) => {
    const copy = new Uint8Array(wire);
    const write = (): void => record(copy);
    fork.loadAccountsOf(copy).then(write, write);
  };
}
