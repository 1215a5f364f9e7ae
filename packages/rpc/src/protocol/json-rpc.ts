// JSON-RPC 2.0, independent of the transport.

import { LosslessNumber, parse, stringify } from "lossless-json";
import { invalidParams, RpcError, RpcErrorCode } from "./errors.js";
import { Limit } from "./limits.js";
import { isRecord, Param } from "./params.js";

/** Accepts as many parameters as it declares. One that the caller left out is a `Param` with no value. */
export type Method = (...params: Param[]) => unknown;
export type Methods = Record<string, Method>;

export interface Dispatch {
  methods: Methods;
  /** Called for each well-formed request. If it returns a promise, the request waits for that. */
  onCall?(method: string, params: unknown[]): Promise<void> | undefined;
  /** Awaited between the requests of a batch, so that other work can go on. */
  yieldTurn?(): Promise<void>;
  /** Called for an internal error, as opposed to a bad request. */
  onFault(method: string, error: unknown): void;
}

/** A result as pieces of its JSON, made as they are asked for. */
export class LongResult {
  constructor(readonly pieces: AsyncIterable<string>) {}
}

/** Sends the next part of a reply before the rest exists. */
export type SendEarly = (text: string) => Promise<void>;

/** A shorter reply is sent whole. */
const WHOLE_REPLY_BYTES = 8 * 2 ** 20;

type Id = string | number | bigint | null;

/** A number that a double may not hold. */
const LONG_NUMBER = /[:,[]\s*\d{16}/;

function parseNumber(text: string): number | bigint {
  const number = Number(text);
  return Number.isSafeInteger(number) || !/^\d{1,20}$/.test(text) ? number : BigInt(text);
}

/** As `JSON.stringify`, and with a bigint as a number. */
export const toJson = (value: unknown): string => stringify(value) as string;

/** A float keeps its point, as in Agave's replies, so that no client takes it for an integer. */
export const float = (value: number): LosslessNumber | number =>
  Number.isSafeInteger(value) ? new LosslessNumber(`${value}.0`) : value;

export function errorReply(id: Id, { code, message, data }: RpcError): string {
  return toJson({ jsonrpc: "2.0", error: { code, message, data }, id });
}

const invalidRequest = (message = "Invalid request"): RpcError =>
  new RpcError(RpcErrorCode.INVALID_REQUEST, message);

const isId = (id: unknown): id is Id =>
  id === null || typeof id === "string" || typeof id === "bigint" || Number.isFinite(id);

function call(name: string, params: unknown, { methods, onCall }: Dispatch): unknown {
  if (!Object.hasOwn(methods, name)) throw new RpcError(RpcErrorCode.METHOD_NOT_FOUND, "Method not found");
  const method = methods[name];
  if (!Array.isArray(params)) throw invalidParams("`params` should be an array");
  if (params.slice(method.length).some((extra) => extra !== null))
    throw invalidParams(`\`params\` should have at most ${method.length} argument(s)`);
  const prepared = onCall?.(name, params);
  const args = Array.from({ length: method.length }, (_, at) => new Param(params[at], `parameter ${at + 1}`));
  return prepared ? prepared.then(() => method(...args)) : method(...args);
}

/** Only the failure of a call to another server is told in full, since the client can act on that. */
function internalError(error: unknown): RpcError {
  const { code, message } = (error ?? {}) as { code?: unknown; message?: string };
  return new RpcError(
    RpcErrorCode.INTERNAL_ERROR,
    `Internal error${code === "ERR_RPC_FAILED" ? `: ${message}` : ""}`,
  );
}

/** The reply, or what is left of it after `sendEarly`. */
async function longReply(id: Id, { pieces }: LongResult, sendEarly?: SendEarly): Promise<string> {
  let text = '{"jsonrpc":"2.0","result":';
  let heldBytes = sendEarly ? WHOLE_REPLY_BYTES : Limit.REPLY_BYTES;
  for await (const piece of pieces) {
    text += piece;
    if (text.length <= heldBytes) continue;
    if (!sendEarly)
      throw invalidRequest(`The result is over ${Limit.REPLY_BYTES} bytes; ask for it outside a batch`);
    await sendEarly(text);
    [text, heldBytes] = ["", 0];
  }
  return `${text},"id":${toJson(id)}}`;
}

async function answerOne(
  request: unknown,
  dispatch: Dispatch,
  sendEarly?: SendEarly,
): Promise<string | undefined> {
  const { jsonrpc, id, method, params } = isRecord(request) ? request : ({} as Record<string, unknown>);
  if (jsonrpc !== "2.0" || typeof method !== "string" || !(id === undefined || isId(id)))
    return errorReply(isId(id) ? id : null, invalidRequest());
  let reply: string;
  let hasBegun = false;
  const send: SendEarly | undefined =
    sendEarly &&
    ((text) => {
      hasBegun = true;
      return sendEarly(text);
    });
  try {
    const result = await call(method, params ?? [], dispatch);
    if (id === undefined) return undefined;
    reply =
      result instanceof LongResult ? await longReply(id, result, send) : toJson({ jsonrpc, result, id });
  } catch (error) {
    if (hasBegun) throw error;
    if (!(error instanceof RpcError)) dispatch.onFault(method, error);
    reply = errorReply(id ?? null, error instanceof RpcError ? error : internalError(error));
  }
  return id === undefined ? undefined : reply;
}

/** The reply to a request or a batch; undefined if it holds only notifications. Rejects only once it has used `sendEarly`. */
export async function answer(
  text: string,
  dispatch: Dispatch,
  sendEarly?: SendEarly,
): Promise<string | undefined> {
  let request: unknown;
  try {
    request = LONG_NUMBER.test(text) ? parse(text, null, parseNumber) : JSON.parse(text);
  } catch {
    return errorReply(null, new RpcError(RpcErrorCode.PARSE_ERROR, "Parse error"));
  }
  if (!Array.isArray(request)) return answerOne(request, dispatch, sendEarly);
  if (request.length === 0 || request.length > Limit.BATCH_REQUESTS)
    return errorReply(
      null,
      invalidRequest(`Invalid request: a batch holds 1 to ${Limit.BATCH_REQUESTS} requests`),
    );

  const replies: string[] = [];
  const tooLong = invalidRequest(
    `Invalid request: the replies to this batch are over ${Limit.REPLY_BYTES} bytes`,
  );
  let length = 0;
  for (const member of request) {
    const reply =
      length > Limit.REPLY_BYTES
        ? errorReply(isId(member?.id) ? member.id : null, tooLong)
        : await answerOne(member, dispatch);
    if (reply !== undefined) replies.push(reply);
    length += reply?.length ?? 0;
    await dispatch.yieldTurn?.();
  }
  return replies.length > 0 ? `[${replies.join(",")}]` : undefined;
}
