// The one table of allowed imports, which scripts/check-imports.js enforces.
//
// `packages` lists the packages that a package may import. `layers` lists the folders and files of its `src`, lowest
// first: each may import only from earlier layers, so those that share a layer (separated by spaces) are independent.
// A package's `index.ts` and `internal.ts` come after every layer. Without `layers`, nothing inside is checked.
const LIBRARIES = ["bindings", "ratelimit", "scheduler", "worker", "tpu"];

export const RULES = {
  "packages/bindings": { packages: [] },
  "packages/ratelimit": { packages: [] },
  "packages/scheduler": { packages: ["bindings"] },
  "packages/worker": { packages: ["bindings"] },
  "packages/tpu": { packages: ["bindings", "ratelimit"] },
  "packages/pack": { packages: LIBRARIES },
};
