/**
 * A Solana chain in your process, scheduled by pack and executed in parallel on worker threads.
 *
 * {@link Runtime} produces blocks: submit transactions, and get a {@link TransactionResult} for each. A {@link Plugin}
 * receives its events on a thread of its own. {@link SchedulerPool} verifies blocks that someone else produced: each
 * {@link ReplayScheduler} replays one slot of a {@link Fork}.
 *
 * @module ringpack
 */

// These live in packages/runtime. This package adds the `pack` command, which starts in cli/main.ts.

export * from "#runtime/api";
