import { type Command, InvalidArgumentError } from "commander";
import { isAddress } from "#bindings";

/**
 * Lets repeatable flags take several values in a row. A variadic option would swallow the input files too.
 *
 * @param lists for each flag, how to tell a further value from an input file
 */
export function acceptLists(command: Command, lists: Record<string, (word: string) => boolean>): void {
  const parseOptions = command.parseOptions.bind(command);
  command.parseOptions = (words) => {
    const split: string[] = [];
    for (const word of words) {
      const flag = split.at(-2) ?? "";
      if (Object.hasOwn(lists, flag) && lists[flag](word)) split.push(flag);
      split.push(word);
    }
    return parseOptions(split);
  };
}

export function addAddress(address: string, earlier: string[] = []): string[] {
  if (!isAddress(address)) throw new InvalidArgumentError("Give an address, in base58.");
  return [...earlier, address];
}
