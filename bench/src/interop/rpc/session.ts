import { createHash } from "node:crypto";
import { once } from "node:events";
import {
  type AddressLookupTableAccount,
  Keypair,
  type TransactionInstruction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import { WebSocket } from "ws";
import { encodeBase58 } from "#bindings";
import { until } from "../test-validator.js";
import { comparable, type Json, readJson, shapeOf, type Transcript } from "./transcript.js";

export const CONFIRMED = { commitment: "confirmed" };
export const BASE64 = { encoding: "base64" };

/** The same keypair in every run. */
export const keypairOf = (name: string): Keypair =>
  Keypair.fromSeed(createHash("sha256").update(name).digest());

export const PAYER = keypairOf("payer");

export interface Signing {
  /** Besides the payer. */
  signers?: Keypair[];
  payer?: Keypair;
  blockhash?: string;
  /** With tables, the transaction is of version 0. */
  tables?: AddressLookupTableAccount[];
}

type Reply = { result?: Json; error?: { code: number; message: string; data?: Json } };
type Message = Reply & { id?: number; params?: { subscription: number; result: Json } };

function requestText(id: number, method: string, params: unknown[]): string {
  const marked = (_: string, value: unknown): unknown => (typeof value === "bigint" ? `@${value}@` : value);
  return JSON.stringify({ jsonrpc: "2.0", id, method, params }, marked).replace(/"@(\d+)@"/g, "$1");
}

/** Talks to one server, and keeps the transcript. */
export class Session {
  private readonly answers: Transcript = {};
  private readonly aliases = new Map<string, string>();

  constructor(private readonly urls: { rpc: string; webSocket: string }) {}

  get transcript(): Transcript {
    return comparable(this.answers, this.aliases) as Transcript;
  }

  alias(text: string, name: string): void {
    this.aliases.set(text, `<${name}>`);
  }

  note(name: string, answer: unknown): void {
    if (name in this.answers) throw new Error(`two questions are named "${name}"`);
    this.answers[name] = answer as Json;
  }

  async request(method: string, ...params: unknown[]): Promise<Reply> {
    const response = await fetch(this.urls.rpc, {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: requestText(1, method, params),
    });
    const { result, error } = readJson(await response.text()) as Reply;
    return error ? { error } : { result };
  }

  /** The result, which is not noted. */
  async call<T = Json>(method: string, ...params: unknown[]): Promise<T> {
    const { result, error } = await this.request(method, ...params);
    if (error) throw new Error(`${method}: ${JSON.stringify(error)}`);
    return result as T;
  }

  /** Notes the whole reply. */
  async ask(name: string, method: string, ...params: unknown[]): Promise<void> {
    this.note(`${method} ${name}`.trim(), await this.request(method, ...params));
  }

  /** For a result that depends on the cluster. */
  async askShape(method: string, ...params: unknown[]): Promise<void> {
    this.note(`${method} (shape)`, shapeOf(await this.request(method, ...params)));
  }

  /** For an error whose text is that of a Rust library, or holds a slot. */
  async askCode(name: string, method: string, ...params: unknown[]): Promise<void> {
    this.note(`${method} ${name} (code)`, (await this.request(method, ...params)).error?.code ?? "no error");
  }

  async sign(instructions: TransactionInstruction[], signing: Signing = {}): Promise<VersionedTransaction> {
    const { payer = PAYER, signers = [], tables } = signing;
    const recentBlockhash =
      signing.blockhash ??
      (await this.call<{ value: { blockhash: string } }>("getLatestBlockhash", CONFIRMED)).value.blockhash;
    this.alias(recentBlockhash, "blockhash");
    const message = new TransactionMessage({ payerKey: payer.publicKey, recentBlockhash, instructions });
    const compiled = tables ? message.compileToV0Message(tables) : message.compileToLegacyMessage();
    const transaction = new VersionedTransaction(compiled);
    transaction.sign([payer, ...signers]);
    return transaction;
  }

  /** Waits until it is confirmed and can be read. It may have failed. */
  async land(name: string, transaction: VersionedTransaction): Promise<string> {
    for (const signature of transaction.signatures)
      this.alias(encodeBase58(signature), `signature of ${name}`);
    this.alias(wireOf(transaction), `${name} in base64`);
    this.alias(encodeBase58(transaction.serialize()), `${name} in base58`);
    const config = { ...BASE64, skipPreflight: true };
    const signature = await this.call<string>("sendTransaction", wireOf(transaction), config);
    await this.confirm(signature);
    return signature;
  }

  async confirm(signature: string): Promise<void> {
    const config = { ...CONFIRMED, maxSupportedTransactionVersion: 0 };
    await until(
      `transaction ${signature}`,
      async () => (await this.call("getTransaction", signature, config)) !== null,
    );
  }

  /** Notes the first notifications of each subscription while `work` runs. */
  async listen(
    subscriptions: Record<string, [count: number, method: string, ...params: unknown[]]>,
    work: () => Promise<unknown>,
  ): Promise<void> {
    const socket = new WebSocket(this.urls.webSocket);
    const messages: Message[] = [];
    socket.on("message", (text) => messages.push(readJson(String(text)) as Message));
    await once(socket, "open");
    try {
      const entries = Object.entries(subscriptions);
      for (const [id, [, [, method, ...params]]] of entries.entries())
        socket.send(requestText(id, method, params));
      const replyTo = (id: number): Message | undefined => messages.find((message) => message.id === id);
      await until("the subscriptions", () => entries.every((_, id) => replyTo(id)));
      await work();
      for (const [id, [name, [count, method]]] of entries.entries()) {
        const { result, error } = replyTo(id) as Message;
        const told = (): Json[] =>
          messages.flatMap(({ params }) => (params && params.subscription === result ? [params.result] : []));
        if (!error) await until(`${method} ${name}`, () => told().length >= count);
        this.note(`${method} ${name}`, error ?? told().slice(0, count));
      }
    } finally {
      socket.close();
    }
  }
}

export const wireOf = (transaction: VersionedTransaction): string =>
  Buffer.from(transaction.serialize()).toString("base64");
