// The assembled chain: pack, the worker pool and a bank, with slots, results, plugins and replay.
//
// An `Engine` is one running chain. Transactions are submitted to it, and each gets one `Outcome`, which goes to the
// engine's `Observer`s. The other folders drive an engine: `ledgers/` from a `Feed` of records (`runLedger`), `replay/`
// in a block's recorded order, `node/` from RPC and QUIC, and `api/` as the public `Runtime`.
//
// This entry holds what `pack run` needs. `#runtime/api`, `/replay`, `/node` and `/external` are separate entries, so
// that a command loads only what it uses.

export { Engine } from "./engine/engine.js";
export { Feed } from "./ledgers/feed.js";
export { LedgerWriter } from "./ledgers/ledger-writer.js";
export { bankOfHeader, type RunLedgerOptions, runLedger } from "./ledgers/run-ledger.js";
export type { Observer } from "./results/observer.js";
export type { Outcome } from "./results/outcome.js";
export { Tally, type Totals } from "./results/tally.js";
export { VERSION } from "./version.js";
