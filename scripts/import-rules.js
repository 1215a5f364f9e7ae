// The one table of allowed imports, which scripts/check-imports.js enforces.
//
// `packages` lists the earlier packages that a package may import. `layers` lists the folders and files of its `src`,
// lowest first: each may import only from earlier layers, so those that share a layer (separated by spaces) are
// independent. A package's `index.ts` and `internal.ts` come after every layer.

export const RULES = {
  "packages/bindings": {
    packages: [],
    layers: ["errors messages", "addresses rings arena", "transaction session", "fees failures", "handshake"],
  },
  "packages/ratelimit": {
    packages: [],
    layers: [
      "arguments.ts clock.ts ip-address.ts waiters.ts",
      "refill-rate.ts key-hasher.ts",
      "token-bucket.ts key-table.ts",
      "keyed-rate-limiter.ts",
    ],
  },
  "packages/sbpf": {
    packages: ["bindings"],
    layers: ["decline.ts wasm", "memory", "program", "translate", "runtime", "native syscalls", "vm.ts"],
  },
  "packages/scheduler": {
    packages: ["bindings"],
    layers: ["policy.ts collections", "core", "policies simulator", "loop", "replay"],
  },
  "packages/worker": {
    packages: ["bindings", "sbpf"],
    layers: [
      "bank litesvm",
      "control signatures",
      "execution",
      "svm",
      "backends",
      "executors",
      "thread",
      "pool",
    ],
  },
  "packages/tpu": {
    packages: ["bindings", "ratelimit"],
    layers: ["tpu-error.ts settings.ts rpc", "rpc-client.ts quic", "cluster server", "leaders", "client"],
  },
  "packages/ledger": {
    packages: ["bindings"],
    layers: ["errors", "text", "format", "recorded traces", "input", "output", "journal"],
  },
  "packages/rpc": {
    packages: ["bindings"],
    layers: ["chain.ts", "protocol", "encoding", "methods subscriptions", "server"],
  },
  "packages/runtime": {
    packages: ["bindings", "ratelimit", "scheduler", "worker", "tpu", "ledger", "rpc"],
    layers: [
      "version.ts results",
      "external",
      "plugins",
      "engine",
      "cloning",
      "ledgers",
      "replay",
      "node",
      "api",
    ],
  },
  "packages/pack": {
    packages: ["bindings", "ratelimit", "scheduler", "worker", "tpu", "ledger", "rpc", "runtime"],
    layers: ["terminal", "flags", "run generate replay compare serve send fetch", "cli"],
  },
};
