// Runs each transaction on an engine that compiles every program, and in one plain LiteSVM, and compares the two.
import { Clock, FailedTransactionMetadata } from "litesvm/dist/internal.js";
import * as assert from "uvu/assert";
import {
  Address,
  attributeFailure,
  encodeBase58,
  readStatusMeta,
  reasonName,
  TransactionView,
} from "#bindings";
import { Engine } from "../../../runtime/dist/internal.js";
import { completeAccount, createBank } from "../../../worker/dist/internal.js";
import { address, range, SOL, transaction } from "../../../worker/test/support/chain.js";
import { debugText, Serial } from "../../../worker/test/support/serial.js";

export const payer = address(0);

/** Tests name their own accounts by lower numbers. */
const FIRST_NAME = 1_000_000;
const view = new TransactionView();
const hex = (bytes) => Buffer.from(bytes).toString("hex");
const readable = (account) =>
  account === null || account.lamports === 0n ? null : { ...account, data: hex(account.data) };

function runInLiteSvm(svm, bytes) {
  const result = svm.sendVersionedTransaction(bytes);
  const failed = result instanceof FailedTransactionMetadata;
  const metadata = failed ? result.meta() : result;
  const text = result.toString();
  const returned = metadata.returnData();
  return {
    err: failed ? text.match(/err: (.*?), meta: /)[1] : null,
    computeUnits: Number(metadata.computeUnitsConsumed()),
    loadedBytes: Number(text.match(/loaded_accounts_data_size: (\d+)/)[1]),
    logs: metadata.logs(),
    returnData:
      returned.data().length > 0 ? [encodeBase58(returned.programId()), hex(returned.data())] : null,
    innerInstructions: metadata.innerInstructions().map((calls) =>
      calls.map((call) => {
        const instruction = call.instruction();
        const data = Buffer.from(instruction.data()).toString("base64");
        return [instruction.programIdIndex(), [...instruction.accounts()], data, call.stackHeight()];
      }),
    ),
  };
}

function readOutcome({ reason, err, computeUnits, logs, returnData, statusMeta }) {
  assert.is(reasonName(reason), "NONE", "the transaction was not included");
  const { innerInstructions, loadedAccountsDataSize } = readStatusMeta(JSON.parse(statusMeta));
  return {
    err: debugText(err),
    computeUnits,
    loadedBytes: loadedAccountsDataSize,
    logs,
    returnData: returnData ? [returnData.programAddress, hex(returnData.data)] : null,
    innerInstructions,
  };
}

/** The VM names the failing program without reading the log. It must be the one that the log shows. */
function checkFailure(bytes, { err, logs, failure, statusMeta }) {
  if (!err?.InstructionError) return;
  view.parse(bytes);
  if (view.staticKeyCount < view.keyCount) return;
  const innerInstructions = readStatusMeta(JSON.parse(statusMeta)).innerInstructions.map((calls, index) => ({
    index,
    instructions: calls.map(([programIdIndex, , , stackHeight]) => ({ programIdIndex, stackHeight })),
  }));
  const accountKeys = range(view.keyCount, (key) => encodeBase58(bytes, view.keyOffset(key), 32));
  const instructions = range(view.instructionCount, (index) => ({
    programIdIndex: view.programIndex(index),
  }));
  assert.equal(failure, attributeFailure({ err, accountKeys, instructions, innerInstructions, logs }));
}

export class Comparison {
  sent = 0;

  /** `options` are those of a chain and an engine. `payer` is funded, and no block fills up. */
  static async start(options = {}) {
    const limits = {
      blockCost: 2 ** 40,
      accountCost: 2 ** 40,
      allocatedBytes: 2 ** 40,
      entryBytes: Infinity,
    };
    const state = { anyBlockhash: true, slot: 10, limits, workers: 1, ...options };
    const engine = Engine.start(await createBank(state), { sigverify: false, compile: "always", ...state });
    await engine.ready;
    const comparison = new Comparison(engine, new Serial(state.accounts ?? {}, state.slot));
    const clock = Buffer.from((await engine.getAccount(Address.CLOCK_SYSVAR)).data);
    comparison.serial.svm.setClock(new Clock(...[0, 8, 16, 24, 32].map((at) => clock.readBigInt64LE(at))));
    if (state.logBytesLimit !== undefined)
      comparison.serial.svm.setLogBytesLimit(BigInt(state.logBytesLimit));
    await comparison.setAccounts({ [payer]: { lamports: 1_000_000 * SOL } });
    return comparison;
  }

  constructor(engine, serial) {
    this.engine = engine;
    this.serial = serial;
  }

  /** Sets accounts on both sides. */
  async setAccounts(accounts) {
    const entries = Object.entries(accounts);
    for (const [each, account] of entries) this.serial.set(each, account);
    await this.engine.setAccounts(entries.map(([each, account]) => [each, completeAccount(account)]));
  }

  /** Puts a program at a new address, and returns that. Throws if LiteSVM does not load it. */
  async deploy(elf) {
    const program = address(FIRST_NAME + this.sent++);
    const account = { lamports: 10 * SOL, owner: Address.LOADER_V2, executable: true, data: elf };
    await this.setAccounts({ [program]: account });
    return program;
  }

  /** Runs the instructions in a transaction that is no duplicate. See `send`. */
  run(instructions) {
    return this.send(transaction(payer, instructions, { blockhash: address(FIRST_NAME + this.sent++) }));
  }

  /**
   * Fails unless the results and the accounts are equal. Returns the result, with `err` as Rust's debug text, and `how`:
   * "compiled", or the reason for which it was declined.
   */
  async send(bytes) {
    const result = await this.submit(bytes);
    const { failure, how, ...actual } = result;
    assert.equal(actual, runInLiteSvm(this.serial.svm, bytes));
    view.parse(bytes);
    const writable = range(view.staticKeyCount).filter((key) => view.isWritable(key));
    for (const each of writable.map((key) => encodeBase58(bytes, view.keyOffset(key), 32)))
      assert.equal(readable(await this.account(each)), readable(this.serial.get(each)), each);
    return result;
  }

  /** As `send`, on the engine alone. */
  async submit(bytes) {
    const before = this.engine.compiled.counts;
    const result = await new Promise((resolve, reject) => {
      const settle = (outcome) => {
        try {
          checkFailure(bytes, outcome);
          resolve({ ...readOutcome(outcome), failure: outcome.failure });
        } catch (error) {
          reject(error);
        }
      };
      this.engine.submit(bytes, { logs: true, settle });
    });
    const { executed, declined } = this.engine.compiled.counts;
    const reason = Object.keys(declined).find((each) => declined[each] !== before.declined[each]);
    return { ...result, how: executed > before.executed ? "compiled" : reason };
  }

  account(each) {
    return this.engine.getAccount(each);
  }

  close() {
    return this.engine.close();
  }
}
