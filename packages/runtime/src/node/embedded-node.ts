import { randomBytes } from "node:crypto";
import { Address } from "#bindings";
import { printWarning } from "#ledger";
import type { RpcServer } from "#rpc";
import { createCredentials } from "#tpu";
import { type Bank, clockAccount, INSTANT_BLOCKHASH_AGE, loadEd25519 } from "#worker";
import type { ClusterFork } from "../cloning/cluster-fork.js";
import type { Engine } from "../engine/engine.js";
import { Cluster } from "./cluster.js";
import { Faucet } from "./faucet.js";
import { DEFAULT_HISTORY, History } from "./history.js";
import { Metrics } from "./metrics.js";
import { RpcChain } from "./rpc-chain.js";
import { bindRpcServer, createRpcServer } from "./rpc-port.js";
import { validatorAccounts } from "./validator-accounts.js";

const HOST = "127.0.0.1";

/** Clients compare the chain's time with their own, so a chain that was never given a time takes the present. */
function startAtPresent(bank: Bank): void {
  if (bank.genesis.unixTime !== 0 || bank.getAccount(Address.CLOCK_SYSVAR) !== null) return;
  const now = BigInt(Math.floor(Date.now() / 1000));
  const clock = { ...bank.time().clockAt(bank.slot), epochStartTimestamp: now, unixTimestamp: now };
  bank.setAccount(Address.CLOCK_SYSVAR, clockAccount(bank.genesis, clock));
}

/** The RPC server of `pack serve`, on an engine that is already running. It has no TPU port and keeps no ledger. */
export class EmbeddedNode {
  private constructor(
    private readonly engine: Engine,
    private readonly server: RpcServer,
    private readonly cluster: Cluster,
  ) {}

  /** Every transaction that is submitted from now on must keep its logs. */
  static async create(engine: Engine, sigverify: boolean, fork?: ClusterFork): Promise<EmbeddedNode> {
    const faucet = new Faucet(await loadEd25519());
    const cluster = new Cluster(createCredentials(randomBytes(32)).address);
    const history = new History(DEFAULT_HISTORY);
    const isInstant = engine.slotMs === 0;
    const own = [
      [faucet.address, faucet.startingAccount] as const,
      ...validatorAccounts(cluster.identity, engine.bank.genesis),
    ];
    // Also after a restore, which may go back to before this call.
    const prepare = (bank: Bank): void => {
      for (const [address, account] of own)
        if (bank.getAccount(address) === null) bank.setAccount(address, account);
      if (isInstant) bank.state.extendBlockhashes({ maxAge: INSTANT_BLOCKHASH_AGE });
    };
    await engine.drain();
    const chain = await RpcChain.attach(engine, { history, faucet, sigverify, fork });
    await engine.exclusively((bank) => {
      if (bank.state.commits > history.count) history.startAt(bank.slot + 1);
      prepare(bank);
      startAtPresent(bank);
    });
    engine.observe({
      restore(bank) {
        prepare(bank);
        // Clients can be shown only a slot that has ended.
        if (bank.slot === 0) setImmediate(() => engine.endSlot().catch(() => {}));
      },
    });
    await engine.endSlot();
    const server = createRpcServer(engine, { chain, cluster }, new Metrics(engine, cluster), printWarning);
    return new EmbeddedNode(engine, server, cluster);
  }

  /** If it rejects, it can be called again. */
  async listen(rpcPort: number): Promise<{ rpc: string; webSocket: string }> {
    const { engine } = this;
    const port = await bindRpcServer(this.server, HOST, rpcPort, "rpcPort");
    const [rpc, pubsub] = [`${HOST}:${port}`, `${HOST}:${port + 1}`];
    this.cluster.announce({ rpc, pubsub, tpuQuic: null });
    if (engine.slotMs === 0) engine.makeInstant();
    await engine.keepRealTime();
    return { rpc: `http://${rpc}`, webSocket: `ws://${pubsub}` };
  }

  close(): Promise<void> {
    return this.server.close(true);
  }
}
