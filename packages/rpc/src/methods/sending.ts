import {
  encodeBase58,
  MAX_TRANSACTION_SIZE,
  Reason,
  SIGNATURE_SIZE,
  TransactionCost,
  TransactionView,
} from "#bindings";
import type { Chain, SimulatedExecution, State } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { commitmentOf, inContext, slotOf } from "../encoding/context.js";
import { DecodedTransaction } from "../encoding/decoded-transaction.js";
import { keyAt } from "../encoding/tokens.js";
import { encodeBalances, encodeReturnData } from "../encoding/transaction-encoder.js";
import { describeError, invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import type { Param } from "../protocol/params.js";

const VERSIONED = 0x80;
const V1_PREFIX = 0x81;

function viewOf(bytes: Uint8Array): TransactionView {
  const view = new TransactionView();
  if (view.parse(bytes) !== 0)
    throw invalidParams(`invalid transaction: ${describeError("SanitizeFailure")}`);
  return view;
}

const readTransaction = (text: Param, config: Param): TransactionView =>
  viewOf(text.bytes(config.get("encoding").oneOf("base58", "base64"), MAX_TRANSACTION_SIZE));

/** A message as a transaction with blank signatures. */
function unsigned(message: Uint8Array): Uint8Array {
  const signers = message[message[0] >= VERSIONED ? 1 : 0] ?? 0;
  const blanks = Buffer.alloc(signers * SIGNATURE_SIZE);
  return Buffer.concat(message[0] === V1_PREFIX ? [message, blanks] : [Buffer.of(signers), blanks, message]);
}

/** Every slot has a block, so heights are slots. */
const lifetimeOf = (chain: Chain, slot: number): object => ({
  blockhash: chain.blockhash(slot),
  lastValidBlockHeight: slot + chain.maxBlockhashAge,
});

/** What is unknown of a transaction that did not get to run is null. */
function encodeSimulation(
  simulation: SimulatedExecution,
  wire: Uint8Array,
  state: State,
  withInner: boolean,
): object {
  const { meta } = simulation;
  const decoded = meta && new DecodedTransaction(wire, meta);
  return {
    err: simulation.err,
    logs: simulation.logs,
    accounts: null,
    unitsConsumed: simulation.computeUnits,
    loadedAccountsDataSize: meta?.loadedAccountsDataSize ?? 0,
    returnData: encodeReturnData(simulation.returnData) ?? null,
    innerInstructions: withInner && decoded ? decoded.innerInstructions(true) : null,
    replacementBlockhash: null,
    fee: meta ? simulation.fee : null,
    preBalances: null,
    postBalances: null,
    preTokenBalances: null,
    postTokenBalances: null,
    ...(meta && encodeBalances(meta, state)),
    loadedAddresses: decoded?.loadedAddresses ?? null,
  };
}

/** Simulations run on the newest state, whatever commitment is named: the transaction would run on that state. */
export function sendingMethods(chain: Chain): Methods {
  async function simulate(
    wire: Uint8Array,
    options: Parameters<Chain["simulate"]>[1],
  ): Promise<SimulatedExecution> {
    const simulation = await chain.simulate(wire, options);
    if (simulation.reason !== Reason.SIGNATURE_FAILURE) return simulation;
    throw new RpcError(
      RpcErrorCode.SIGNATURE_VERIFICATION_FAILURE,
      "Transaction signature verification failure",
    );
  }

  /** Agave's preflight does not see the open slot, so it lets a client resend a transaction until that slot ends. */
  function isInOpenSlot({ bytes, signaturesOffset }: TransactionView): boolean {
    const number = chain.history.find(bytes.subarray(signaturesOffset, signaturesOffset + SIGNATURE_SIZE));
    return number >= 0 && chain.history.slot(number) > chain.confirmed.slot;
  }

  async function preflight(view: TransactionView): Promise<void> {
    const wire = view.bytes;
    const simulation = await simulate(wire, { sigverify: chain.sigverify, replaceBlockhash: false });
    if (simulation.err === null) return;
    // The history hears of a transaction a moment after its worker has committed it, and at the latest before a read.
    if (
      simulation.reason === Reason.ALREADY_PROCESSED &&
      (await chain.read("open", () => isInOpenSlot(view)))
    )
      return;
    const message = `Transaction simulation failed: ${describeError(simulation.err)}`;
    throw new RpcError(
      RpcErrorCode.PREFLIGHT_FAILURE,
      message,
      encodeSimulation(simulation, wire, chain.confirmed, false),
    );
  }

  async function send({ bytes, signaturesOffset }: TransactionView): Promise<string> {
    await chain.submit(bytes);
    return encodeBase58(bytes, signaturesOffset, SIGNATURE_SIZE);
  }

  return {
    getLatestBlockhash: (config) => inContext(slotOf(chain, config), lifetimeOf(chain, chain.confirmed.slot)),

    isBlockhashValid: (blockhash, config) =>
      inContext(slotOf(chain, config), chain.isBlockhashValid(blockhash.address())),

    getFeeForMessage(message, config) {
      const view = viewOf(unsigned(message.bytes("base64", MAX_TRANSACTION_SIZE)));
      const cost = new TransactionCost();
      const isLive =
        view.nonceAccountIndex() >= 0 || chain.isBlockhashValid(keyAt(view.bytes, view.blockhashOffset));
      return inContext(slotOf(chain, config), isLive && cost.compute(view) === 0 ? cost.exactFee() : null);
    },

    async sendTransaction(text, config) {
      const view = readTransaction(text, config);
      commitmentOf(chain, config, "preflightCommitment");
      if (!config.get("skipPreflight").flag()) await preflight(view);
      return send(view);
    },

    async simulateTransaction(text, config) {
      const { bytes, keyCount } = readTransaction(text, config);
      commitmentOf(chain, config);
      const options = {
        sigverify: config.get("sigVerify").flag(),
        replaceBlockhash: config.get("replaceRecentBlockhash").flag(),
      };
      if (options.sigverify && options.replaceBlockhash)
        throw invalidParams("sigVerify may not be used with replaceRecentBlockhash");
      const withInner = config.get("innerInstructions").flag();
      const wanted = config.get("accounts");
      const encoder = new AccountEncoder(wanted, "base64");
      const addresses = wanted.optional
        ?.get("addresses")
        .items(keyCount)
        .map((address) => address.address());

      const simulation = await simulate(bytes, options);
      const { slot, err, accounts: written } = simulation;
      return chain.read(addresses ? "open" : "confirmed", (state) => {
        const after = addresses?.map((address) => {
          if (err !== null) return null;
          return Object.hasOwn(written, address) ? written[address] : state.account(address);
        });
        return inContext(chain.confirmed.slot, {
          ...encodeSimulation(simulation, bytes, state, withInner),
          accounts: after ? encoder.many(after, state) : null,
          replacementBlockhash: options.replaceBlockhash ? lifetimeOf(chain, slot - 1) : null,
        });
      });
    },

    async requestAirdrop(recipient, lamports, config) {
      commitmentOf(chain, config);
      const view = viewOf(chain.signAirdrop(recipient.address(), lamports.u64()));
      await preflight(view);
      return send(view);
    },
  };
}
