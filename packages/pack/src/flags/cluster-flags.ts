import { type Command, InvalidArgumentError } from "commander";
import { isAddress } from "#bindings";
import { InputError, printWarning } from "#ledger";
import type { ClusterOptions, ClusterSource } from "#runtime/cloning";

export type ClusterFlags = Partial<ClusterOptions>;

const LIST_FLAGS = {
  clone: ["-c, --clone", "start with the cluster's account, and a program's data"],
  maybeClone: ["--maybe-clone", "as --clone, and pass over one that does not exist"],
  cloneUpgradeableProgram: ["--clone-upgradeable-program", "as --clone, for an upgradeable program"],
  deepCloneAddressLookupTable: [
    "--deep-clone-address-lookup-table",
    "as --clone, with all that a lookup table names",
  ],
} as const;

const SPELLINGS = Object.values(LIST_FLAGS).flatMap(([flag]) => flag.split(", "));

/** The test validator takes several addresses after one flag. A variadic option would swallow the input files too. */
function repeatFlags(words: readonly string[]): string[] {
  let flag: string | undefined;
  return words.flatMap((word, index) => {
    if (flag !== undefined && words[index - 1] === flag) return [word];
    if (flag !== undefined && isAddress(word)) return [flag, word];
    flag = SPELLINGS.find((spelling) => spelling === word);
    return [word];
  });
}

function addAddress(address: string, earlier: string[] = []): string[] {
  if (!isAddress(address)) throw new InvalidArgumentError("It must be an address in base58.");
  return [...earlier, address];
}

export function addClusterFlags(command: Command): Command {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => parseOptions(repeatFlags(words));
  command
    .option(
      "-u, --url <rpc>",
      "the cluster to clone or fork: a URL, mainnet-beta, testnet, devnet or localhost",
    )
    .option("--fork", "fetch each account from that cluster when it is first used");
  for (const [flag, help] of Object.values(LIST_FLAGS))
    command.option(`${flag} <address>`, `${help} (repeatable)`, addAddress);
  return command;
}

/** Undefined if the flags take nothing from a cluster. It sends nothing yet. */
export async function clusterOf(flags: ClusterFlags): Promise<ClusterSource | undefined> {
  const { url } = flags;
  const list = Object.entries(LIST_FLAGS).find(([name]) => name in flags);
  const used = flags.fork ? "--fork" : list?.[1][0].split(", ").at(-1);
  if (url === undefined) {
    if (used !== undefined) throw new InputError(`${used} needs --url, the cluster to fetch from`);
    return undefined;
  }
  if (used === undefined) {
    printWarning("--url has no effect without --fork or --clone");
    return undefined;
  }
  const { ClusterSource } = await import("#runtime/cloning");
  try {
    return new ClusterSource({ ...flags, url }, printWarning);
  } catch (error) {
    throw new InputError(`--url: ${(error as Error).message}`);
  }
}
