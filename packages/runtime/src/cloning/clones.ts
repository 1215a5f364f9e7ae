import {
  type Account,
  Address,
  classifyKey,
  decodeBase58,
  encodeBase58,
  KEY_SIZE,
  KnownProgram,
  LookupTableLayout,
} from "#bindings";
import { InputError } from "#ledger";
import { backdate } from "./backdate.js";
import type { CloneLists } from "./clone-lists.js";
import type { ClusterAccounts } from "./cluster-accounts.js";

function addressesIn({ data }: Account): string[] {
  const addresses: string[] = [];
  for (let at = LookupTableLayout.ADDRESSES; at + KEY_SIZE <= data.length; at += KEY_SIZE)
    addresses.push(encodeBase58(data, at, KEY_SIZE));
  return addresses;
}

/** The listed accounts, usable in `slot`. Sysvars and native programs are left out: each chain has its own. */
export async function fetchClones(
  cluster: ClusterAccounts,
  lists: CloneLists,
  slot: number,
): Promise<[string, Account][]> {
  const { clone = [], maybeClone = [], cloneUpgradeableProgram: programs = [] } = lists;
  const { deepCloneAddressLookupTable: tables = [] } = lists;
  const fetched = await cluster.getAll([...clone, ...maybeClone, ...programs, ...tables]);
  const required = (address: string, owner?: string, what?: string): Account => {
    const account = fetched.get(address);
    if (account && (owner === undefined || account.owner === owner)) return account;
    const problem = account ? `it is not ${what}; its owner is ${account.owner}` : "there is no such account";
    throw new InputError(`cannot clone ${address} from ${cluster.rpc.origin}: ${problem}`);
  };
  for (const address of clone) required(address);
  for (const address of programs) required(address, Address.UPGRADEABLE_LOADER, "an upgradeable program");
  const named = tables.flatMap((table) =>
    addressesIn(required(table, Address.LOOKUP_TABLE_PROGRAM, "a lookup table")),
  );
  const others = await cluster.getAll(named.filter((address) => !fetched.has(address)));
  return [...fetched, ...others].flatMap(([address, account]): [string, Account][] =>
    account !== null && classifyKey(decodeBase58(address), 0) === KnownProgram.OTHER
      ? [[address, backdate(account, slot)]]
      : [],
  );
}
