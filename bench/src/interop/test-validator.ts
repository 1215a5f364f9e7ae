// Runs the `solana-test-validator` on PATH, on loopback. A file of checks against it is named validator*.ts, and makes
// each with `validatorCheck`.
import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, connect, createServer, type Server } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { formatAccount, type StateRecord } from "#ledger";
import { type Peer, startPeer } from "../peers.js";
import { inFolder } from "../scheduler-peer.js";
import type { Check } from "./check.js";

const BINARY = "solana-test-validator";
const HOST = "127.0.0.1";
const LIFETIME_MS = 20 * 60_000;
const START_MS = 180_000;
const POLL_MS = 100;

export interface ValidatorOptions {
  /** Accounts and programs for its genesis. */
  readonly genesis?: Iterable<StateRecord>;
  readonly flags?: readonly (string | number)[];
}

/** Polls until `condition` holds. */
export async function until(
  what: string,
  condition: () => boolean | Promise<boolean>,
  timeoutMs = 60_000,
): Promise<void> {
  const deadline = performance.now() + timeoutMs;
  while (!(await condition())) {
    if (performance.now() > deadline) throw new Error(`waited ${timeoutMs / 1000} s for ${what}`);
    await sleep(POLL_MS);
  }
}

/** A port that is free just now, as are the `count - 1` after it. */
async function freePorts(count: number): Promise<number> {
  const servers: Server[] = [];
  const listen = async (port: number): Promise<number> => {
    const server = createServer().listen(port, HOST);
    await once(server, "listening");
    servers.push(server);
    return (server.address() as AddressInfo).port;
  };
  try {
    const first = await listen(0);
    for (let next = 1; next < count; next++) await listen(first + next);
    return first;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
    return await freePorts(count);
  } finally {
    for (const server of servers) server.close();
  }
}

function genesisFlags(folder: string, genesis: Iterable<StateRecord>): string[] {
  const accounts = join(folder, "accounts");
  mkdirSync(accounts);
  const flags = ["--account-dir", accounts];
  for (const record of genesis) {
    if (record.kind === "account") {
      writeFileSync(join(accounts, `${record.address}.json`), formatAccount(record.address, record.account));
    } else {
      const path = join(folder, `${record.address}.so`);
      writeFileSync(path, record.elf);
      flags.push("--bpf-program", record.address, path);
    }
  }
  return flags;
}

export class TestValidator {
  readonly rpc: string;
  readonly webSocket: string;
  readonly ledger: string;
  /** Where schedulers log on. */
  readonly socket: string;
  /** A keypair file with stake, for `pack send --identity`. */
  readonly identity: string;
  private readonly words: (string | number)[];
  private process: Peer | undefined;

  private constructor(
    /** For its ledger, and for any files of the check. */
    readonly folder: string,
    port: number,
    { genesis = [], flags = [] }: ValidatorOptions,
  ) {
    this.rpc = `http://${HOST}:${port}`;
    this.webSocket = `ws://${HOST}:${port + 1}`;
    this.ledger = join(folder, "ledger");
    this.socket = join(this.ledger, "scheduler_bindings.ipc");
    this.identity = join(this.ledger, "validator-keypair.json");
    this.words = [
      ...["--ledger", this.ledger, "--quiet", "--enable-scheduler-bindings", "--bind-address", HOST],
      ...["--rpc-port", port, "--faucet-port", port + 2, "--gossip-port", port + 3],
      ...genesisFlags(folder, genesis),
      ...flags,
    ];
  }

  /** Runs `work` with a validator on a new ledger, and removes both afterwards. */
  static use<T>(options: ValidatorOptions, work: (validator: TestValidator) => Promise<T>): Promise<T> {
    return inFolder(async (folder) => {
      const validator = new TestValidator(folder, await freePorts(4), options);
      try {
        await validator.start();
        return await work(validator);
      } finally {
        await validator.stop();
      }
    });
  }

  /** Its log since it last started. */
  get log(): string {
    return readFileSync(join(this.ledger, "validator.log"), "utf8");
  }

  /** One JSON-RPC call. An error in the reply is thrown. */
  async call<T>(method: string, ...params: unknown[]): Promise<T> {
    const response = await fetch(this.rpc, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }),
      signal: AbortSignal.timeout(60_000),
    });
    const { result, error } = (await response.json()) as { result: T; error?: { message: string } };
    if (error) throw new Error(`${method}: ${error.message}`);
    return result;
  }

  slot(commitment: "processed" | "confirmed" | "finalized"): Promise<number> {
    return this.call("getSlot", { commitment });
  }

  /** Starts it, or after `stop` resumes its ledger. Resolves once it confirms slots. */
  async start(): Promise<void> {
    // It would report to a metrics server that the environment names.
    delete process.env.SOLANA_METRICS_CONFIG;
    const peer = startPeer(BINARY, this.words, LIFETIME_MS);
    this.process = peer;
    let first = Infinity;
    const confirms = async (): Promise<boolean> => {
      if (peer.child.exitCode !== null) throw new Error(`${BINARY} did not start: ${await peer.line()}`);
      const slot = await this.slot("confirmed").catch(() => undefined);
      first = Math.min(first, slot ?? first);
      return slot !== undefined && slot >= first + 3;
    };
    await until(`${BINARY} to confirm slots`, confirms, START_MS);
  }

  /** Ends it in good order, which writes out what it has buffered. */
  async exit(): Promise<void> {
    const admin = connect(join(this.ledger, "admin.rpc"));
    await once(admin, "connect");
    // It may end before it answers.
    admin.on("error", () => {});
    admin.write('{"jsonrpc":"2.0","id":1,"method":"exit","params":[]}\n');
    await this.process?.finish().finally(() => admin.destroy());
  }

  async stop(): Promise<void> {
    this.process?.child.kill("SIGKILL");
    await this.process?.finish().catch(() => {});
  }
}

/** Thrown by a check that finds that it cannot run with this validator. */
export class Skipped extends Error {}

/** A check that calls `TestValidator.use`, and is skipped without the program. */
export function validatorCheck(name: string, work: () => Promise<void>): Check {
  return {
    name,
    async run() {
      if (spawnSync(BINARY, ["--version"]).status !== 0) return { skipped: `needs ${BINARY} on PATH` };
      return await work().then(
        () => undefined,
        (error) => (error instanceof Skipped ? { skipped: error.message } : Promise.reject(error)),
      );
    },
  };
}
