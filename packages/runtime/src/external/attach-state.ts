import type { ReasonName } from "#bindings";
import type { Pack } from "#scheduler";

export interface AttachSummary {
  logons: number;
  received: number;
  included: number;
  notIncluded: Partial<Record<ReasonName, number>>;
  /** Still held when a session ended. */
  unfinished: number;
  costUnits: number;
}

/** What `attach` has done over all its sessions, and is doing now. */
export class AttachState {
  /** Leaves out what the current pack holds. */
  readonly summary: AttachSummary = {
    logons: 0,
    received: 0,
    included: 0,
    notIncluded: {},
    unfinished: 0,
    costUnits: 0,
  };
  pack: Pack | undefined;
  /** There is a session, and the validator has not gone silent in it. */
  isServing = false;
}
