// What a bank should hold, in plain maps, and random changes to both.
import * as assert from "uvu/assert";
import { decodeBase58, encodeBase58 } from "#bindings";
import { Bank, completeAccount } from "../../dist/internal.js";
import { address, range } from "./chain.js";

/** Several share each leaf of the state hash. */
const ADDRESSES = range(24, (index) =>
  encodeBase58(
    decodeBase58(address(index))
      .fill(index % 6, 0, 2)
      .fill(index + 1, 31),
  ),
);
const MESSAGES = 300;
const messageOf = (number) => Int32Array.of(1, number % 40, number, 0, 0);
const keyOf = (text) => new DataView(Uint8Array.from(decodeBase58(text)).buffer);

export class BankModel {
  slot = 0;
  cost = 0;
  accounts = new Map();
  costs = new Map();
  /** The slot of each included message. */
  messages = new Map();

  constructor(random) {
    this.random = random;
  }

  clone() {
    const { random, ...fields } = this;
    return Object.assign(new BankModel(random), structuredClone(fields));
  }

  change(bank) {
    const { below, pick } = this.random;
    const kind = below(10);
    if (kind === 0) this.endBlock(bank);
    else if (kind < 4) this.include(bank, below(MESSAGES), pick(ADDRESSES), 1 + below(1000));
    else {
      const data = new Uint8Array(pick([0, 0, 1, 165, below(5000)])).fill(below(256));
      const owner = data.length > 0 ? address(below(3)) : undefined;
      const [target, account] = [pick(ADDRESSES), completeAccount({ lamports: below(4), data, owner })];
      bank.setAccount(target, account);
      if (account.lamports === 0n) this.accounts.delete(target);
      else this.accounts.set(target, account);
    }
  }

  endBlock(bank) {
    this.slot += 1 + this.random.below(2);
    this.cost = 0;
    this.costs.clear();
    bank.advanceTo(this.slot);
  }

  /** Does what a worker's commit does, for a transaction that charges one account. */
  include({ state }, number, target, cost) {
    if (this.messages.has(number)) return;
    this.messages.set(number, this.slot);
    this.costs.set(target, (this.costs.get(target) ?? 0) + cost);
    this.cost += cost;
    const { heap, accounts, statuses } = state;
    const balance = new Int32Array(4);
    heap.tryLock(0);
    const entry = accounts.intern(keyOf(target), 0);
    accounts.readBalance(entry, balance, 0);
    accounts.update(entry, balance, 0, accounts.version(entry), accounts.cost(entry) + cost);
    statuses.reserve(1, this.slot);
    statuses.add(messageOf(number), 0, this.slot);
    state.addToBlock({ ...state.block, transactions: 1, cost });
    heap.unlock();
  }

  /** Hashes are compared with those of a bank that has only ever held this state. */
  assertEquals(bank) {
    const fresh = Bank.create();
    for (const entry of this.accounts) fresh.setAccount(...entry);
    if (this.slot > 0) fresh.advanceTo(this.slot);
    const summary = (each) => [each.slot, each.latestBlockhash, each.stateHash()];
    assert.equal(summary(bank), summary(fresh));
    const { heap, accounts, statuses, block } = bank.state;
    assert.is(block.cost, this.cost);
    for (const each of ADDRESSES) {
      assert.equal(bank.getAccount(each), this.accounts.get(each) ?? null);
      heap.tryLock(0);
      const entry = accounts.find(keyOf(each), 0);
      heap.unlock();
      assert.is(entry && accounts.cost(entry), this.costs.get(each) ?? 0);
    }
    for (const number of range(MESSAGES))
      assert.is(statuses.find(messageOf(number), 0, this.slot), this.messages.get(number) ?? -1);
  }
}
