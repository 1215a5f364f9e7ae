// `#runtime/node`: a live leader. `startChain` or `resumeChain` gives a bank and fills a `History`; `runNode` then runs
// an engine on that bank by the clock, behind an RPC server and a TPU port.

export { type BankLoaderOptions, resumeChain, startChain } from "./bank-loader.js";
export { FAUCET_SEED, Faucet } from "./faucet.js";
export { History } from "./history.js";
export { type Listening, runNode } from "./node.js";
export { VOTE_ACCOUNT_SEED } from "./validator-accounts.js";
