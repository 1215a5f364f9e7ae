// The encoding `jsonParsed`. The programs' own clients decode what they can, and this folder gives the result Agave's
// names and forms. Those clients are large, so other folders reach this one only through `loadParsers`.

export { parseAccount } from "./accounts/programs.js";
export { readStake, readVote } from "./accounts/staking.js";
export { readClock } from "./accounts/sysvars.js";
export { type AmountPrinter, amountPrinter } from "./accounts/ui-amounts.js";
export { parseInstruction } from "./instructions/programs.js";
