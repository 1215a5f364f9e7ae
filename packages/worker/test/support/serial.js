// The oracle: one plain LiteSVM that runs transactions one after another.
import { createHash } from "node:crypto";
import { Account, FailedTransactionMetadata, LiteSvm } from "litesvm/dist/internal.js";
import * as assert from "uvu/assert";
import { Address, decodeBase58, encodeBase58, TransactionCost, TransactionView } from "#bindings";
import { completeAccount } from "../../dist/internal.js";

export const durableNonce = (blockhash) =>
  encodeBase58(createHash("sha256").update("DURABLE_NONCE").update(decodeBase58(blockhash)).digest());

/** An error as RPC prints it, in the form of Rust's debug text. */
export function debugText(err) {
  if (err === null || typeof err !== "object") return err;
  const [[name, fields]] = Object.entries(err);
  if (fields.account_index !== undefined) return `${name} { account_index: ${fields.account_index} }`;
  return `${name}(${[fields].flat().map(debugText).join(", ")})`;
}

export class Serial {
  svm = new LiteSvm();
  view = new TransactionView();
  cost = new TransactionCost();

  constructor(accounts, slot = 0) {
    this.svm.setSigverify(false);
    this.svm.setBlockhashCheck(false);
    this.svm.setTransactionHistory(0n);
    this.svm.warpToSlot(BigInt(slot));
    this.builtIn = new Set(this.ownedBy(Address.SYSTEM_PROGRAM));
    for (const [address, account] of Object.entries(accounts)) this.set(address, account);
  }

  set(address, input) {
    const { lamports, data, owner, executable, rentEpoch } = completeAccount(input);
    this.svm.setAccount(
      decodeBase58(address),
      new Account(lamports, data, decodeBase58(owner), executable, rentEpoch),
    );
  }

  addPrograms(programs = {}) {
    for (const [address, elf] of Object.entries(programs)) this.svm.addProgram(decodeBase58(address), elf);
  }

  get(address) {
    const account = this.svm.getAccount(decodeBase58(address));
    return (
      account && {
        lamports: account.lamports(),
        data: new Uint8Array(account.data()),
        owner: encodeBase58(account.owner()),
        executable: account.executable(),
        rentEpoch: account.rentEpoch(),
      }
    );
  }

  ownedBy(owner) {
    return this.svm.getProgramAccounts(decodeBase58(owner)).map(({ address }) => encodeBase58(address));
  }

  /** What LiteSVM says of the transaction, with `err` as debug text. */
  send(bytes) {
    const result = this.svm.sendVersionedTransaction(bytes);
    const failed = result instanceof FailedTransactionMetadata;
    const metadata = failed ? result.meta() : result;
    const text = result.toString();
    const computeUnits = Number(metadata.computeUnitsConsumed());
    const { view, cost } = this;
    assert.is(view.parse(bytes) || cost.compute(view), 0);
    const loadedBytes = Number(text.match(/loaded_accounts_data_size: (\d+)/)[1]);
    return {
      err: failed ? text.match(/err: (.*?), meta: /)[1] : null,
      fee: Number(text.match(/ fee: (\d+)/)[1]),
      computeUnits,
      costUnits: cost.actualCost(computeUnits, Math.min(loadedBytes, cost.loadedDataLimit)),
      logs: metadata.logs(),
    };
  }

  /**
   * As `send`, for a transaction that is in a block. Two rules of Solana's that LiteSVM lacks are added: one that fails
   * to load pays its fee too, and a nonce advances, also on failure, to a value that follows from `latestBlockhash`.
   */
  include(bytes, latestBlockhash) {
    const { view, svm } = this;
    view.parse(bytes);
    const keyAt = (index) => bytes.subarray(view.keyOffset(index), view.keyOffset(index) + 32);
    const before = svm.getBalance(keyAt(0));
    const nonce = view.nonceAccountIndex() < 0 ? undefined : encodeBase58(keyAt(view.nonceAccountIndex()));
    if (nonce) {
      const stored = encodeBase58(this.get(nonce).data, 40, 32);
      assert.is(encodeBase58(bytes, view.blockhashOffset, 32), stored, "a used nonce was accepted");
      assert.is.not(stored, durableNonce(latestBlockhash), "a nonce was used twice in a slot");
    }
    const result = this.send(bytes);
    if (result.err !== null && svm.getBalance(keyAt(0)) === before) {
      assert.match(result.err, /^(InvalidProgramForExecution|MaxLoadedAccountsDataSizeExceeded)/);
      const payer = encodeBase58(keyAt(0));
      this.set(payer, { ...this.get(payer), lamports: before - BigInt(result.fee) });
    }
    // A payer that a failure has emptied lingers in LiteSVM.
    if (svm.getBalance(keyAt(0)) === 0n) this.set(encodeBase58(keyAt(0)), { lamports: 0 });
    if (nonce) {
      const account = this.get(nonce);
      account.data.set(decodeBase58(durableNonce(latestBlockhash)), 40);
      this.set(nonce, account);
    }
    return result;
  }

  /** Fails unless `accounts`, pairs of address and account, are the accounts here: none differs, none is missing. */
  assertHolds(accounts) {
    const actual = new Map(accounts);
    const flat = (account) =>
      account && { ...account, data: createHash("sha1").update(account.data).digest("hex") };
    for (const [address, account] of actual) assert.equal(flat(account), flat(this.get(address)), address);
    for (const owner of [Address.SYSTEM_PROGRAM, Address.TOKEN_PROGRAM, Address.TOKEN_2022_PROGRAM]) {
      for (const address of this.ownedBy(owner)) {
        assert.ok(actual.has(address) || this.builtIn.has(address), `${address} is missing`);
      }
    }
  }
}
