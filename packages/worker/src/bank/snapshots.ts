// Snapshots of a bank, as differences. The bank holds one whole state. While a snapshot exists, the first write to an
// account saves its old value, and the status cache logs what it adds and drops.
//
// Each snapshot holds what turns its neighbour into it, and all of them lead to the one that was taken or restored
// last. Restoring walks that path and reverses it, so snapshots can be restored in any order, and one that nobody
// holds is garbage unless it lies between two others. This is Baker's rerooting of persistent arrays.

import { typeError } from "#bindings";
import type { AccountEntry } from "./account-store.js";
import type { BankState, BlockTotals } from "./bank-state.js";

/** A state that its bank can return to. */
export interface BankSnapshot {
  readonly slot: number;
}

interface Difference {
  from: SnapshotNode;
  accounts: Int32Array[];
  statuses: Int32Array[];
}

class SnapshotNode implements BankSnapshot {
  /** Undefined for the one that was taken or restored last. */
  difference: Difference | undefined = undefined;

  constructor(
    readonly owner: Snapshots,
    readonly slot: number,
    readonly block: BlockTotals,
  ) {}
}

/** One bank's snapshots. Host only; every method needs the heap's lock. */
export class Snapshots {
  private latest: WeakRef<SnapshotNode> | undefined = undefined;

  constructor(private readonly state: BankState) {}

  take(): BankSnapshot {
    return this.moveTo(new SnapshotNode(this, this.state.slot, this.state.block));
  }

  /** Returns the entries of the blocks that it passed through. With those of the open block, they cover all changes. */
  restore(snapshot: BankSnapshot): AccountEntry[] {
    if (!(snapshot instanceof SnapshotNode) || snapshot.owner !== this)
      throw typeError("the snapshot was not taken of this chain");
    const { state } = this;
    const { accounts, statuses } = state;
    this.take();
    const path: SnapshotNode[] = [];
    for (let node = snapshot; node.difference; node = node.difference.from) path.push(node);
    const touched: AccountEntry[][] = [];
    const { slot } = state;
    for (const node of path.reverse()) {
      const difference = node.difference as Difference;
      if (node.slot !== state.slot) {
        touched.push(accounts.touched());
        accounts.resetCosts();
      }
      state.setBlock(node.slot, node.block);
      for (const records of difference.accounts) if (accounts.load(records)) state.invalidateCopies();
      statuses.revert(difference.statuses);
      this.moveTo(node);
      state.heap.commit();
    }
    // LiteSVM's sysvars and compiled programs assume that slots never go back.
    if (state.slot < slot) state.invalidateCopies();
    return touched.flat();
  }

  /** Stops saving old values once no snapshot is left to need them. */
  releaseIfUnused(): void {
    if (this.latest === undefined || this.latest.deref() !== undefined) return;
    this.latest = undefined;
    this.state.accounts.takeOldValues(false);
    this.state.statuses.takeChanges(undefined);
  }

  /** The bank is now in the state of `node`. */
  private moveTo(node: SnapshotNode): SnapshotNode {
    const accounts = this.state.accounts.takeOldValues(true);
    const statuses = this.state.statuses.takeChanges(node.slot);
    const previous = this.latest?.deref();
    if (previous) previous.difference = { from: node, accounts, statuses };
    node.difference = undefined;
    this.latest = new WeakRef(node);
    return node;
  }
}
