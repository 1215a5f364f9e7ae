// `#runtime/replay`: verifies a produced ledger.

export { replayLedger } from "./replay-ledger.js";
