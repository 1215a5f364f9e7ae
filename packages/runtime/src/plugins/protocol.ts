// The few messages that pass between the host and a plugin's thread, beside the ring.
import { inspect } from "node:util";
import type { RingMemory } from "#bindings";
import type { ContactInfo } from "#tpu";
import type { EventKind } from "./layout.js";

/** With its stack, for the plugin's author; but a file that cannot be written is not a bug in its code. */
export function describeError(error: unknown): string {
  const { code, message } = (error ?? {}) as NodeJS.ErrnoException;
  return code === "ERR_WRITE_FAILED" || code === "ERR_INVALID_INPUT" ? message : inspect(error);
}

export interface ThreadData {
  readonly url: string;
  readonly config: unknown;
  /** Whether to yield the CPU to the runtime's threads when cores are short. */
  readonly lowPriority: boolean;
}

export type FromPlugin =
  /** Ringpack's own code is up, so any delay from now on is the plugin's. */
  | { readonly type: "loading" }
  | { readonly type: "loaded"; readonly events: readonly EventKind[] }
  | { readonly type: "snapshot" }
  /** `count` hooks have thrown so far. */
  | { readonly type: "threw"; readonly hook: string; readonly error: string; readonly count: number }
  | { readonly type: "unloaded"; readonly errors: number };

export type ToPlugin =
  | { readonly type: "ring"; readonly ring: RingMemory }
  | { readonly type: "snapshot"; readonly nodes: ContactInfo[] };
