import { type Command, InvalidArgumentError } from "commander";
import { type AddressedFile, InputError, type InputOptions } from "#ledger";
import { repeatable, wholeNumber } from "./parsers.js";

/** The flags that take several values, and what those are. */
const VALUES: Record<string, string[]> = {
  "--account": ["ADDRESS", "FILE"],
  "--bpf-program": ["ADDRESS", "FILE"],
  "--upgradeable-program": ["ADDRESS", "FILE", "AUTHORITY"],
};
/** No argument can hold this character. */
const SEPARATOR = "\0";

/** Commander knows options of one value or of any number, and the latter would swallow the input files. */
function joinValues(words: readonly string[]): string[] {
  const joined: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") return [...joined, word, ...rest];
    const flag = Object.keys(VALUES).find((name) => word === name || word.startsWith(`${name}=`));
    if (flag === undefined) {
      joined.push(word);
      continue;
    }
    const names = VALUES[flag];
    if (word !== flag) rest.unshift(word.slice(flag.length + 1));
    const values = rest.splice(0, names.length);
    if (values.length < names.length || values.some((value) => !value || value.startsWith("--"))) {
      const count = names.length === 2 ? "two" : "three";
      throw new InputError(`${flag} takes ${count} values: ${flag} ${names.join(" ")}`);
    }
    joined.push(`${flag}=${values.join(SEPARATOR)}`);
  }
  return joined;
}

function addValues(joined: string, earlier: AddressedFile[] = []): AddressedFile[] {
  const [address, file, authority] = joined.split(SEPARATOR);
  return [...earlier, { address, file, ...(authority && { authority }) }];
}

function parseSlots(text: string): InputOptions["slots"] {
  const [, from, to = from] = /^([\d_]+)(?:-([\d_]+))?$/.exec(text) ?? [];
  const [first, last] = from === undefined ? [] : [from, to].map(wholeNumber());
  if (!(first <= last))
    throw new InvalidArgumentError("Give a slot, or the first and the last, as in 100-103.");
  return { first, last };
}

/** Adds the options of `InputOptions`, spelled as `solana-test-validator` spells them. */
export function addInputOptions(command: Command): Command {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => parseOptions(joinValues(words));
  return command
    .option(
      "--account <address> <file>",
      "start with an account saved by `solana account --output json`; address - takes the file's (repeatable)",
      addValues,
    )
    .option(
      "--account-dir <folder>",
      "start with the accounts in a folder's .json files (repeatable)",
      repeatable,
    )
    .option("--bpf-program <address> <file>", "start with the program in a .so file (repeatable)", addValues)
    .option(
      "--upgradeable-program <address> <file> <authority>",
      "as --bpf-program, with an upgrade authority: an address, a keypair file or none (repeatable)",
      addValues,
    )
    .option("--any-blockhash", "accept blockhashes that no ledger header lists")
    .option("--slots <a-b>", "read only these slots of a banking trace", parseSlots);
}
