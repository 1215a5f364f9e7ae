// The two TCP ports. Both take JSON-RPC by POST and by WebSocket, and answer GET /health and GET /metrics.

import { once } from "node:events";
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { setImmediate } from "node:timers/promises";
import { type WebSocket, WebSocketServer } from "ws";
import type { Chain, ClusterInfo } from "../chain.js";
import { accountMethods } from "../methods/accounts.js";
import type { ChainControl } from "../methods/chain-control.js";
import { cheatcodeMethods } from "../methods/cheatcodes.js";
import { clusterMethods } from "../methods/cluster.js";
import { feeMethods } from "../methods/fees.js";
import { historyMethods } from "../methods/history.js";
import { leaderMethods } from "../methods/leaders.js";
import { performanceMethods } from "../methods/performance.js";
import { sendingMethods } from "../methods/sending.js";
import { stakingMethods } from "../methods/staking.js";
import { supplyMethods } from "../methods/supply.js";
import { tokenMethods } from "../methods/tokens.js";
import { Backlog, type Reader } from "../protocol/backlog.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import { answer, type Dispatch, errorReply } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import { Subscriptions } from "../subscriptions/subscriptions.js";

export interface RpcServerOptions extends Pick<Dispatch, "onCall" | "onFault"> {
  chain: Chain;
  cluster: ClusterInfo;
  /** Turns the cheatcodes on. */
  control?: ChainControl;
  /** What GET /metrics answers with: a Prometheus registry. */
  registry: { readonly contentType: string; metrics(): Promise<string> };
}

const FREE_PAIR_ATTEMPTS = 100;
/** Longer than clients keep an idle connection, so that they are the ones to close it. */
const KEEP_ALIVE_MS = 120_000;
const REQUEST_TIMEOUT_MS = 30_000;
const CLOSING_MS = 1000;
const CloseCode = { NORMAL: 1000, GOING_AWAY: 1001 };
const JSON_TYPE = "application/json; charset=utf-8";
/** Pages of any origin may call, as they may a test validator. */
const CORS_HEADERS = {
  "access-control-allow-origin": "*",
  "access-control-allow-methods": "GET, POST, OPTIONS",
  "access-control-allow-headers": "*",
};

function reply(response: ServerResponse, status: number, body: string, type = "text/plain"): void {
  const length = Buffer.byteLength(body);
  response.writeHead(status, { ...CORS_HEADERS, "content-type": type, "content-length": length }).end(body);
}

/** Undefined as soon as the body is too long. The rest of it is then read and dropped. */
function readBody(request: IncomingMessage): Promise<string | undefined> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let length = 0;
    request.on("data", (chunk: Buffer) => {
      length += chunk.length;
      if (length > Limit.REQUEST_BYTES) resolve(undefined);
      else chunks.push(chunk);
    });
    request.on("end", () => resolve(Buffer.concat(chunks).toString())).on("error", reject);
  });
}

export class RpcServer {
  private readonly servers = [this.createServer(), this.createServer()];
  private readonly sockets = new WebSocketServer({ noServer: true, maxPayload: Limit.REQUEST_BYTES });
  private readonly backlog = new Backlog(Limit.UNREAD_REPLY_BYTES);
  private readonly readers = new WeakMap<Socket, Reader>();
  private readonly dispatch: Dispatch;
  private readonly subscriptions: Subscriptions;

  constructor(private readonly options: RpcServerOptions) {
    const { chain, cluster, onCall, onFault } = options;
    const methods: Dispatch["methods"] = {
      ...accountMethods(chain),
      ...tokenMethods(chain),
      ...sendingMethods(chain),
      ...historyMethods(chain),
      ...feeMethods(chain),
      ...stakingMethods(chain, cluster),
      ...supplyMethods(chain, cluster),
      ...performanceMethods(chain),
      ...clusterMethods(chain, cluster),
      ...leaderMethods(chain, cluster),
    };
    Object.assign(methods, cheatcodeMethods(chain, options.control, methods.getEpochInfo));
    this.dispatch = { methods, onCall, onFault, yieldTurn: () => setImmediate() };
    this.subscriptions = new Subscriptions(chain, { onCall, onFault });
  }

  get subscriptionCount(): number {
    return this.subscriptions.size;
  }

  /**
   * Listens on `port` and the next; for 0, on any two adjacent free ports. Resolves to the first, or rejects with the
   * system's error.
   */
  async listen(host: string, port: number): Promise<number> {
    const [first, second] = this.servers;
    for (let attempt = 1; ; attempt++) {
      let tried = port;
      try {
        await once(first.listen(tried, host), "listening");
        tried = (first.address() as AddressInfo).port + 1;
        await once(second.listen(tried, host), "listening");
        return tried - 1;
      } catch (error) {
        first.close();
        if (port === 0 && tried !== 0 && attempt < FREE_PAIR_ATTEMPTS) continue;
        throw error;
      }
    }
  }

  /**
   * Waits briefly for replies that are being sent.
   *
   * @param isFinal tell clients that it will not return; otherwise web3.js reconnects for ever
   */
  async close(isFinal = false): Promise<void> {
    for (const socket of this.sockets.clients)
      socket.close(isFinal ? CloseCode.NORMAL : CloseCode.GOING_AWAY);
    const timer = setTimeout(() => {
      for (const socket of this.sockets.clients) socket.terminate();
      for (const server of this.servers) server.closeAllConnections();
    }, CLOSING_MS);
    await Promise.all(this.servers.map((server) => new Promise((resolve) => server.close(resolve))));
    clearTimeout(timer);
  }

  private createServer(): Server {
    const timeouts = { keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: REQUEST_TIMEOUT_MS };
    const server = createServer(timeouts, (request, response) => {
      // The client has gone; or the disk has failed, and then no reply may be sent.
      this.respond(request, response).catch(() => response.destroy());
    });
    server.maxConnections = Limit.CONNECTIONS;
    server.on("connection", (socket: Socket) => {
      const reader = { disconnect: () => socket.destroy() };
      this.readers.set(socket, reader);
      socket.on("close", () => this.backlog.forget(reader));
    });
    return server.on("upgrade", (request, socket, head) =>
      this.sockets.handleUpgrade(request, socket, head, (webSocket) => this.accept(webSocket)),
    );
  }

  private async respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { chain, registry } = this.options;
    if (request.method === "OPTIONS") return reply(response, 200, "");
    if (request.method !== "POST") {
      const path = request.url?.split("?")[0];
      if (path === "/health") return reply(response, 200, "ok");
      if (path === "/metrics") return reply(response, 200, await registry.metrics(), registry.contentType);
      return reply(response, 405, "Send JSON-RPC by POST, or GET /health or /metrics.\n");
    }
    const body = await readBody(request);
    if (body === undefined) {
      const error = new RpcError(
        RpcErrorCode.INVALID_REQUEST,
        `Invalid request: it is over ${Limit.REQUEST_BYTES} bytes`,
      );
      return reply(response, 413, errorReply(null, error), JSON_TYPE);
    }
    const text = (await answer(body, this.dispatch, (part) => this.sendEarly(response, part))) ?? "";
    if (response.headersSent) return void response.end(text);
    const { socket } = request;
    if (socket.destroyed) return;
    response.on("finish", this.backlog.add(this.readers.get(socket) as Reader, text.length));
    await chain.durable();
    reply(response, 200, text, JSON_TYPE);
  }

  /** Resolves when the client has room for more. Rejects if it has gone, or reads nothing for too long. */
  private async sendEarly(response: ServerResponse, part: string): Promise<void> {
    if (!response.headersSent) {
      await this.options.chain.durable();
      response.writeHead(200, { ...CORS_HEADERS, "content-type": JSON_TYPE });
    }
    if (response.destroyed) throw new Error("the client has gone");
    if (response.write(part)) return;
    const timer = setTimeout(() => response.destroy(), Limit.LIST_PATIENCE_MS);
    await new Promise<void>((resolve) => {
      const settle = (): void => {
        response.off("drain", settle).off("close", settle);
        resolve();
      };
      response.on("drain", settle).on("close", settle);
    });
    clearTimeout(timer);
  }

  private accept(socket: WebSocket): void {
    const subscriber = this.subscriptions.connect(socket);
    socket.on("message", (message) => subscriber.receive(String(message)));
    socket.on("close", subscriber.close);
    // A "close" follows.
    socket.on("error", () => {});
  }
}
