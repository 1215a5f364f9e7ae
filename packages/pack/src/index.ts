// `ringpack`: a Solana chain in your process, scheduled by pack and executed in parallel on worker threads.
//
// `Runtime` produces blocks: submit transactions, and get a `TransactionResult` for each. A `Plugin` receives its
// events on a thread of its own. `SchedulerPool` verifies blocks that someone else produced: each `ReplayScheduler`
// replays one slot of a `Fork`.
//
// These live in packages/runtime. This package adds the `pack` command, which starts in cli/main.ts.

export * from "#runtime/api";
