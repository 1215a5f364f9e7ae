import { encodeBase58, Reason, SIGNATURE_SIZE, TransactionCost, TransactionView } from "#bindings";
import type { Chain, SimulatedExecution, State } from "../chain.js";
import { AccountEncoder, NO_ACCOUNT } from "../encoding/account-encoder.js";
import { commitmentOf, inContext, slotOf } from "../encoding/context.js";
import { addressesOf, DecodedTransaction, loadedAddressesOf } from "../encoding/decoded-transaction.js";
import { loadParsers, type Parsers } from "../encoding/lazy.js";
import { readMessage, readTransaction } from "../encoding/submitted.js";
import { keyAt } from "../encoding/tokens.js";
import {
  encodeBalances,
  encodeReturnData,
  hasRun,
  unchangedBalances,
} from "../encoding/transaction-encoder.js";
import { describeError, invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";

/** Every slot has a block, so heights are slots. */
const lifetimeOf = (chain: Chain, slot: number): object => ({
  blockhash: chain.blockhash(slot),
  lastValidBlockHeight: slot + chain.maxBlockhashAge,
});

/** What a failed preflight tells of a simulation. Kit builds its message from these fields, in Agave's order. */
function encodeOutcome(simulation: SimulatedExecution): object {
  return {
    accounts: null,
    err: simulation.err,
    fee: simulation.reason === 0 ? simulation.fee : null,
    innerInstructions: null,
    loadedAccountsDataSize: simulation.meta?.loadedAccountsDataSize ?? 0,
    loadedAddresses: null,
    logs: simulation.logs,
    postBalances: null,
    postTokenBalances: null,
    preBalances: null,
    preTokenBalances: null,
    replacementBlockhash: null,
    returnData: encodeReturnData(simulation.returnData) ?? null,
    unitsConsumed: simulation.computeUnits,
  };
}

/** @param parsers given if inner instructions are wanted */
function encodeSimulation(simulation: SimulatedExecution, view: TransactionView, parsers?: Parsers): object {
  const { meta, reason, err } = simulation;
  const withInner = parsers && meta && reason === 0 && hasRun(err);
  return {
    ...encodeOutcome(simulation),
    ...(meta && encodeBalances(meta)),
    innerInstructions: withInner ? new DecodedTransaction(view.bytes, meta).innerInstructions(parsers) : null,
    loadedAddresses: loadedAddressesOf(view),
  };
}

const CLOSED = { ...NO_ACCOUNT, rentEpoch: 2n ** 64n - 1n };

/** The accounts as a simulation left them. Agave shows one that it closed as empty, where a read would give null. */
const stateAfter = (state: State, { accounts }: SimulatedExecution): State => ({
  ...state,
  account: (address) =>
    Object.hasOwn(accounts, address) ? (accounts[address] ?? CLOSED) : state.account(address),
});

/** Simulations run on the newest state, whatever commitment is named: the transaction would run on that state. */
export function sendingMethods(chain: Chain): Methods {
  /** Agave's preflight does not see the open slot, so it lets a client resend a transaction until that slot ends. */
  function isInOpenSlot({ bytes, signaturesOffset }: TransactionView): boolean {
    const number = chain.history.find(bytes.subarray(signaturesOffset, signaturesOffset + SIGNATURE_SIZE));
    return number >= 0 && chain.history.slot(number) > chain.confirmed.slot;
  }

  async function preflight(view: TransactionView): Promise<void> {
    const simulation = await chain.simulate(view.bytes, {
      sigverify: chain.sigverify,
      replaceBlockhash: false,
    });
    if (simulation.err === null) return;
    // The history records a transaction a moment after its worker has committed it, and at the latest before a read.
    if (
      simulation.reason === Reason.ALREADY_PROCESSED &&
      (await chain.read("open", () => isInOpenSlot(view)))
    )
      return;
    const message = `Transaction simulation failed: ${describeError(simulation.err)}`;
    throw new RpcError(RpcErrorCode.PREFLIGHT_FAILURE, message, encodeOutcome(simulation));
  }

  async function send({ bytes, signaturesOffset }: TransactionView): Promise<string> {
    await chain.submit(bytes);
    return encodeBase58(bytes, signaturesOffset, SIGNATURE_SIZE);
  }

  return {
    getLatestBlockhash: (config) => inContext(slotOf(chain, config), lifetimeOf(chain, chain.confirmed.slot)),

    isBlockhashValid: (blockhash, config) =>
      inContext(slotOf(chain, config), chain.isBlockhashValid(blockhash.address())),

    async getFeeForMessage(message, config) {
      const view = await readMessage(chain, message);
      const cost = new TransactionCost();
      const isLive =
        view.nonceAccountIndex() >= 0 || chain.isBlockhashValid(keyAt(view.bytes, view.blockhashOffset));
      return inContext(slotOf(chain, config), isLive && cost.compute(view) === 0 ? cost.exactFee() : null);
    },

    async sendTransaction(text, config) {
      const view = await readTransaction(chain, text, config);
      commitmentOf(chain, config, "preflightCommitment");
      if (!config.get("skipPreflight").flag()) await preflight(view);
      return send(view);
    },

    async simulateTransaction(text, config) {
      const view = await readTransaction(chain, text, config);
      commitmentOf(chain, config);
      const options = {
        sigverify: config.get("sigVerify").flag(),
        replaceBlockhash: config.get("replaceRecentBlockhash").flag(),
      };
      if (options.sigverify && options.replaceBlockhash)
        throw invalidParams("sigVerify may not be used with replaceRecentBlockhash");
      const parsers = config.get("innerInstructions").flag() ? await loadParsers() : undefined;
      const wanted = config.get("accounts");
      const encoder = await AccountEncoder.of(wanted, "base64");
      if (encoder.isBase58) throw invalidParams("base58 encoding not supported");
      const addresses = wanted.optional
        ?.get("addresses")
        .items(view.keyCount, "accounts")
        .map((address) => address.address());

      const simulation = await chain.simulate(view.bytes, options);
      const accounts =
        addresses && simulation.err === null
          ? await chain.read("open", (state) => encoder.many(addresses, stateAfter(state, simulation)))
          : addresses?.map(() => null);
      const isLeftOut = simulation.reason !== 0 && simulation.reason !== Reason.SIGNATURE_FAILURE;
      const unchanged =
        isLeftOut && (await chain.read("confirmed", (state) => unchangedBalances(addressesOf(view), state)));
      return inContext(chain.confirmed.slot, {
        ...encodeSimulation(simulation, view, parsers),
        ...unchanged,
        accounts: accounts ?? null,
        replacementBlockhash: options.replaceBlockhash ? lifetimeOf(chain, simulation.slot - 1) : null,
      });
    },

    /** As in Agave there is no preflight: an airdrop that cannot succeed lands as a failed transaction. */
    requestAirdrop(recipient, lamports, config) {
      commitmentOf(chain, config);
      const blockhash = config.get("recentBlockhash").optional?.address();
      const view = new TransactionView();
      view.parse(chain.signAirdrop(recipient.address(), lamports.u64(), blockhash));
      return send(view);
    },
  };
}
