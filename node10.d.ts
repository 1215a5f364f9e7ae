// The types for TypeScript's "node10" module resolution, the default with "module": "commonjs". It reads neither the
// "exports" nor the "imports" of package.json, so they are repeated here.
/// <reference lib="es2022" />

declare module "ringpack" {
  export * from "ringpack/packages/pack/dist/index.js";
}

declare module "ringpack/bindings" {
  export * from "ringpack/packages/bindings/dist/index.js";
}

declare module "ringpack/scheduler" {
  export * from "ringpack/packages/scheduler/dist/index.js";
}

declare module "ringpack/worker" {
  export * from "ringpack/packages/worker/dist/index.js";
}

declare module "ringpack/ratelimit" {
  export * from "ringpack/packages/ratelimit/dist/index.js";
}

declare module "ringpack/tpu" {
  export * from "ringpack/packages/tpu/dist/index.js";
}

declare module "#bindings" {
  export * from "ringpack/packages/bindings/dist/internal.js";
}

declare module "#scheduler" {
  export * from "ringpack/packages/scheduler/dist/internal.js";
}

declare module "#worker" {
  export * from "ringpack/packages/worker/dist/internal.js";
}

declare module "#ratelimit" {
  export * from "ringpack/packages/ratelimit/dist/internal.js";
}

declare module "#tpu" {
  export * from "ringpack/packages/tpu/dist/internal.js";
}

declare module "#ledger" {
  export * from "ringpack/packages/ledger/dist/internal.js";
}

declare module "#rpc" {
  export * from "ringpack/packages/rpc/dist/internal.js";
}

declare module "#runtime/api" {
  export * from "ringpack/packages/runtime/dist/api/index.js";
}
