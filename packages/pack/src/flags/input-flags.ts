import { type Command, InvalidArgumentError } from "commander";
import { type AddressedFile, InputError, type InputOptions } from "#ledger";
import { repeatable, wholeNumber } from "./parsers.js";

const PAIR_FLAGS = ["--account", "--bpf-program"];
/** No argument can hold this character. */
const PAIR_SEPARATOR = "\0";

/** Commander knows options of one value or of any number, and the latter would swallow the input files. */
function joinPairs(words: readonly string[]): string[] {
  const joined: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === "--") return [...joined, word, ...rest];
    const flag = PAIR_FLAGS.find((name) => word === name || word.startsWith(`${name}=`));
    if (flag === undefined) {
      joined.push(word);
      continue;
    }
    const address = word === flag ? rest.shift() : word.slice(flag.length + 1);
    const file = rest.shift();
    if (!address || !file || address.startsWith("--") || file.startsWith("--")) {
      throw new InputError(`${flag} takes two values: ${flag} ADDRESS FILE`);
    }
    joined.push(`${flag}=${address}${PAIR_SEPARATOR}${file}`);
  }
  return joined;
}

function addPair(pair: string, earlier: AddressedFile[] = []): AddressedFile[] {
  const [address, file] = pair.split(PAIR_SEPARATOR);
  return [...earlier, { address, file }];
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
  command.parseOptions = (words) => parseOptions(joinPairs(words));
  return command
    .option(
      "--account <address> <file>",
      "start with an account saved by `solana account --output json`; address - takes the file's (repeatable)",
      addPair,
    )
    .option(
      "--account-dir <folder>",
      "start with the accounts in a folder's .json files (repeatable)",
      repeatable,
    )
    .option("--bpf-program <address> <file>", "start with the program in a .so file (repeatable)", addPair)
    .option("--any-blockhash", "accept blockhashes that no ledger header lists")
    .option("--slots <a-b>", "read only these slots of a banking trace", parseSlots);
}
