import type { PolicyFactory } from "../policy.js";
import { BestEffortPolicy } from "./best-effort.js";
import { CriticalPathPolicy } from "./critical-path/critical-path.js";
import { FifoPolicy } from "./fifo.js";
import { GreedyPolicy } from "./greedy.js";

const factories = {
  greedy: (context) => new GreedyPolicy(context),
  fifo: (context) => new FifoPolicy(context),
  "best-effort": (context) => new BestEffortPolicy(context),
  "critical-path": (context) => new CriticalPathPolicy(context),
} satisfies Record<string, PolicyFactory>;

/**
 * The name of a built-in policy.
 *
 * @useDeclaredType
 */
export type PolicyName = keyof typeof factories;

/**
 * The built-in policies.
 *
 * @example
 * new Pack(session, { policy: POLICIES.greedy });
 */
export const POLICIES: Readonly<Record<PolicyName, PolicyFactory>> = Object.freeze(factories);

/** The policy used when none is named. */
export const DEFAULT_POLICY: PolicyName = "critical-path";
