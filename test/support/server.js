// Runs `pack serve` on free ports of the loopback address.
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { SystemProgram, Transaction } from "@solana/web3.js";
import { WebSocket } from "ws";
import { startPack } from "./cli.js";

const PATIENCE_MS = 60_000;

/** Resolves to the first truthy thing that `look` finds. */
export async function until(look) {
  for (const start = Date.now(); Date.now() - start < PATIENCE_MS; await sleep(10)) {
    const found = await look();
    if (found) return found;
  }
  throw new Error(`waited in vain for ${look}`);
}

/** What the server prints, with its `child`, and ways to call and to `stop` it. Options may be overridden. */
export async function startServer(words = [], options = {}) {
  const defaults = Object.entries({ "--rpc-port": 0, "--workers": 1, "--slot-ms": 50 });
  const unset = defaults.filter(([flag]) => !words.includes(flag)).flat();
  const child = startPack(["serve", "--json", ...unset, ...words], options);
  await until(() => child.output.stdout.includes("\n") || child.exitCode !== null);
  if (child.exitCode !== null) throw new Error(`pack serve ended: ${(await child.ended).stderr}`);
  const listening = JSON.parse(child.output.stdout.split("\n")[0]);
  const post = (body) => fetch(listening.rpc, { method: "POST", body });
  const request = async (method, ...params) =>
    (await post(JSON.stringify({ jsonrpc: "2.0", id: 1, method, params }))).json();
  async function call(method, ...params) {
    const { result, error } = await request(method, ...params);
    if (error) throw new Error(`${method}: ${JSON.stringify(error)}`);
    return result;
  }
  const statusOf = async (signature) => (await call("getSignatureStatuses", [signature])).value[0];
  return {
    ...listening,
    child,
    post,
    request,
    call,
    statusOf,
    async confirm(signature) {
      await until(async () => (await statusOf(signature))?.confirmationStatus === "finalized");
      return signature;
    },
    async metric(name) {
      const lines = (await (await fetch(`${listening.rpc}/metrics`)).text()).split("\n");
      return Number(lines.find((line) => line.startsWith(`${name} `))?.split(" ")[1]);
    },
    stop(signal = "SIGINT") {
      child.kill(signal);
      return child.ended;
    },
  };
}

/** A WebSocket, with the `messages` that it has had, and `request`, which resolves to a reply. */
export async function openSocket(url) {
  const socket = new WebSocket(url);
  const messages = [];
  socket.on("message", (text) => messages.push(JSON.parse(text)));
  await once(socket, "open");
  let lastId = 0;
  function request(method, ...params) {
    const id = ++lastId;
    socket.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
    return until(() => messages.find((message) => message.id === id));
  }
  return { socket, messages, request };
}

/** The wire bytes, in base64, of a transaction that `signers[0]` pays for. */
export async function signed(server, instructions, signers) {
  const { value } = await server.call("getLatestBlockhash");
  const transaction = new Transaction({ ...value, feePayer: signers[0].publicKey }).add(...instructions);
  transaction.sign(...signers);
  return transaction.serialize().toString("base64");
}

export const payment = (payer, toPubkey, lamports) =>
  SystemProgram.transfer({ fromPubkey: payer.publicKey, toPubkey, lamports });
