// A fork's state is a stack of banks. Only the top one changes; those below are frozen, and shared between forks.
//
// Forking freezes the top. Before that, it absorbs each layer below that is at most twice its weight. A stack therefore
// stays logarithmic in depth, and each change is copied a logarithmic number of times.

import type { Bank } from "#worker";

/**
 * How many unused banks a tree of forks keeps for new ones. The garbage collector does not count shared memory,
 * and so would let hundreds pile up.
 */
const MAX_SPARE_BANKS = 8;

export class BankLayer {
  /** Its fork, or the layers that lie on it. */
  private users = 1;

  constructor(
    public bank: Bank,
    private parent?: BankLayer,
    private readonly spareBanks: Bank[] = [],
  ) {}

  /** Two top layers with the state of this one, which they replace. No worker may be running on it. */
  split(): [BankLayer, BankLayer] {
    const { parent, bank } = this;
    if (parent && bank.weight === 0 && bank.slot === parent.bank.slot) return [this, parent.child()];
    for (let below = parent; below && below.bank.weight <= 2 * this.bank.weight; below = this.parent) {
      this.bank = this.bank.absorbParent();
      this.parent = below.parent;
      if (this.parent) this.parent.users++;
      below.release();
    }
    const tops: [BankLayer, BankLayer] = [this.child(), this.child()];
    this.release();
    return tops;
  }

  release(): void {
    if (--this.users > 0) return;
    if (this.spareBanks.length < MAX_SPARE_BANKS) this.spareBanks.push(this.bank);
    this.parent?.release();
  }

  private child(): BankLayer {
    const child = new BankLayer(this.bank.fork(this.spareBanks.pop()), this, this.spareBanks);
    this.users++;
    return child;
  }
}
