import type { Chain, Commitment, State } from "../chain.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Param } from "../protocol/params.js";
import { AGAVE_VERSION } from "../protocol/version.js";

/** A result, and the slot in which it holds. */
export interface InContext<T> {
  context: { slot: number; apiVersion: string };
  value: T;
}

export const inContext = <T>(slot: number, value: T): InContext<T> => ({
  context: { slot, apiVersion: AGAVE_VERSION },
  value,
});

/** The commitment that a configuration asks for. Throws unless its `minContextSlot` has been reached. */
export function commitmentOf(chain: Chain, config: Param, key = "commitment"): Commitment {
  const commitment = config.get(key).commitment();
  const contextSlot = chain.confirmed.slot;
  if (contextSlot < (config.get("minContextSlot").optional?.u64() ?? 0)) {
    const message = "Minimum context slot has not been reached";
    throw new RpcError(RpcErrorCode.MIN_CONTEXT_SLOT_NOT_REACHED, message, { contextSlot });
  }
  return commitment;
}

export function requireConfirmed(chain: Chain, config: Param): void {
  if (commitmentOf(chain, config) === "processed")
    throw invalidParams("Method does not support commitment below `confirmed`");
}

export function slotOf(chain: Chain, config: Param): number {
  commitmentOf(chain, config);
  return chain.confirmed.slot;
}

/** Reads accounts at the commitment that a configuration asks for. */
export function readState<T>(chain: Chain, config: Param, read: (state: State) => T): Promise<InContext<T>> {
  commitmentOf(chain, config);
  return chain.read("confirmed", (state) => inContext(state.slot, read(state)));
}
