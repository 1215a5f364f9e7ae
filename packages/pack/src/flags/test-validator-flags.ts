// The flags of `solana-test-validator`, so that a script written for it runs with `pack serve` in its place.

import { type Command, Option } from "commander";
import { isAddress, NUMERIC_PARAMETERS } from "#bindings";
import { acceptLists, addAddress } from "./list-flags.js";
import { wholeNumber } from "./parsers.js";

/** As commander hands them over. */
export interface TestValidatorFlags {
  ledger?: string;
  reset?: boolean;
  quiet?: boolean;
  config?: string;
  mint?: string;
  bindAddress?: string;
  advertisedIp?: string;
  enableSchedulerBindings?: boolean;
  /** True without a value. */
  warpSlot?: number | true;
  slotsPerEpoch?: number;
  deactivateFeature?: string[];
  computeUnitLimit?: number;
  maxComputeUnits?: number;
  logMessagesBytesLimit?: number;
  lamportsPerByte?: number;
  maxBlockhashAge?: number;
}

/** They set up what this server does not have, such as gossip, a faucet's port or a blockstore, or always has. */
const WITHOUT_EFFECT = [
  "--account-index <index>",
  "--accountsdb-plugin-config <file>",
  "--alpenglow",
  "--clone-feature-set",
  "--dynamic-port-range <range>",
  "--enable-bigtable-ledger-upload",
  "--enable-rpc-bigtable-ledger-storage",
  "--faucet-per-request-sol-cap <sol>",
  "--faucet-per-time-sol-cap <sol>",
  "--faucet-port <port>",
  "--faucet-sol <sol>",
  "--faucet-time-slice-secs <seconds>",
  "--geyser-plugin-config <file>",
  "--gossip-host <host>",
  "--gossip-port <port>",
  "--inflation-fixed <rate>",
  "--limit-blockstore-size <shreds>",
  "--limit-ledger-size [shreds]",
  "--log",
  "--rpc-bigtable-app-profile-id <id>",
  "--rpc-bigtable-instance <name>",
  "--rpc-pubsub-enable-block-subscription",
  "--rpc-pubsub-enable-vote-subscription",
  "--rpc-pubsub-max-active-subscriptions <n>",
  "--rpc-pubsub-notification-threads <n>",
  "--rpc-pubsub-queue-capacity-bytes <bytes>",
  "--rpc-pubsub-queue-capacity-items <n>",
  "--rpc-pubsub-worker-threads <n>",
  "--ticks-per-slot <ticks>",
  "--transaction-account-lock-limit <n>",
].map((flags) => new Option(flags, "no effect (repeatable)").hideHelp());

/** The flags that take several values in a row, and how to tell a further value from the input file. */
const LISTS: Record<string, (word: string) => boolean> = {
  "--deactivate-feature": isAddress,
  "--account-index": (word) => ["program-id", "spl-token-owner", "spl-token-mint"].includes(word),
  "--geyser-plugin-config": (word) => /\.(json5?|ya?ml)$/.test(word),
};

const parameter = (name: keyof typeof NUMERIC_PARAMETERS): ((text: string) => number) =>
  wholeNumber(NUMERIC_PARAMETERS[name].min, NUMERIC_PARAMETERS[name].max);

export function addTestValidatorFlags(command: Command): Command {
  acceptLists(command, LISTS);
  const first = (value: string, earlier?: string): string => earlier ?? value;
  const options = [
    new Option("-l, --ledger <folder>", "as --out, with the ledger in this folder").conflicts("out"),
    new Option("-r, --reset", "start a new ledger in place of the one that is there"),
    new Option("-q, --quiet", "print only warnings and errors"),
    new Option("--mint <address>", "a wallet, or its keypair file, that starts with 500,000,000 SOL"),
    new Option("-C, --config <file>", "the Solana CLI's configuration, whose wallet is the default --mint"),
    new Option("--bind-address <host>", "as --host (repeatable; the first counts)")
      .argParser(first)
      .conflicts("host"),
    new Option("--advertised-ip <ip>").conflicts("publicHost").hideHelp(),
    new Option("--enable-scheduler-bindings", "as --scheduler-socket, in the folder of --ledger").conflicts(
      "schedulerSocket",
    ),
    new Option(
      "-w, --warp-slot [slot]",
      "skip to this slot; without a value, to the slot of --url",
    ).argParser(wholeNumber(0, 2 ** 52 - 1)),
    new Option("--slots-per-epoch <slots>", "the length of an epoch (default: 432,000)").argParser(
      parameter("slotsPerEpoch"),
    ),
    new Option("--deactivate-feature <address>", "switch this feature off (repeatable)").argParser(
      addAddress,
    ),
    new Option(
      "--compute-unit-limit <units>",
      "compute units that every transaction may use, whatever it requests",
    ).argParser(parameter("computeUnitLimit")),
    new Option("--max-compute-units <units>").argParser(parameter("computeUnitLimit")).hideHelp(),
    new Option(
      "--log-messages-bytes-limit <bytes>",
      "truncate a transaction's logs after this many bytes (default: 10,000)",
    ).argParser(parameter("logBytesLimit")),
    new Option(
      "--lamports-per-byte <n>",
      "rent (default: mainnet's 5,080; the test validator has 6,960)",
    ).argParser(parameter("lamportsPerByte")),
    new Option(
      "--max-blockhash-age <slots>",
      "how long a blockhash lasts (default: 150, or 10,000 with --instant)",
    ).argParser(parameter("maxBlockhashAge")),
  ];
  for (const option of [...options, ...WITHOUT_EFFECT]) command.addOption(option);
  return command;
}

/** One warning for all the flags that were given and have no effect. */
export function describeIgnoredFlags(flags: object): string | undefined {
  const given = WITHOUT_EFFECT.filter((option) => option.attributeName() in flags).map(({ long }) => long);
  if (given.length === 0) return undefined;
  const hint = given.includes("--ticks-per-slot") ? "; --slot-ms or --instant makes slots shorter" : "";
  return `these flags of solana-test-validator have no effect here: ${given.join(", ")}${hint}`;
}
