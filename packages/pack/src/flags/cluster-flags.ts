import type { Command } from "commander";
import { isAddress } from "#bindings";
import { InputError } from "#ledger";
import type { ClusterOptions, ClusterSource } from "#runtime/cloning";
import { acceptLists, addAddress } from "./list-flags.js";

export type ClusterFlags = Partial<ClusterOptions>;

const LIST_FLAGS = {
  clone: ["-c, --clone", "start with the cluster's account, and a program's data"],
  maybeClone: ["--maybe-clone", "as --clone, but skip one that does not exist"],
  cloneUpgradeableProgram: ["--clone-upgradeable-program", "as --clone, for an upgradeable program"],
  deepCloneAddressLookupTable: [
    "--deep-clone-address-lookup-table",
    "as --clone, for a lookup table and the accounts that it lists",
  ],
} as const;

const SPELLINGS = Object.values(LIST_FLAGS).flatMap(([flag]) => flag.split(", "));

export function addClusterFlags(command: Command): Command {
  acceptLists(command, Object.fromEntries(SPELLINGS.map((flag) => [flag, isAddress])));
  command
    .option(
      "-u, --url <rpc>",
      "start at this cluster's slot and time: a URL, mainnet-beta, testnet, devnet or localhost",
    )
    .option("--fork", "fetch each account from that cluster when it is first used");
  for (const [flag, help] of Object.values(LIST_FLAGS))
    command.option(`${flag} <address>`, `${help} (repeatable)`, addAddress);
  return command;
}

/** Undefined without --url. It sends nothing yet. */
export async function clusterOf(flags: ClusterFlags): Promise<ClusterSource | undefined> {
  const { url } = flags;
  const list = Object.entries(LIST_FLAGS).find(([name]) => name in flags);
  const used = flags.fork ? "--fork" : list?.[1][0].split(", ").at(-1);
  if (url === undefined) {
    if (used !== undefined) throw new InputError(`${used} needs --url, the cluster to fetch from`);
    return undefined;
  }
  const { ClusterSource } = await import("#runtime/cloning");
  try {
    return new ClusterSource({ ...flags, url });
  } catch (error) {
    throw new InputError(`--url: ${(error as Error).message}`);
  }
}
