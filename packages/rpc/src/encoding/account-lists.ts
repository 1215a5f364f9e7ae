// Lists of an owner's accounts, which can hold a million. They are found, sorted and encoded in time slices, and a
// long one is sent as it is encoded.

import type { Chain, DataFilter } from "../chain.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import { LongResult, toJson } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";
import { nextSlice } from "../protocol/time-slices.js";
import type { AccountEncoder } from "./account-encoder.js";
import { inContext } from "./context.js";

/** Each list holds copies of its accounts until it has been sent, so only a few are under way at once. */
let running = 0;
const waiting: (() => void)[] = [];

async function takeTurn(): Promise<void> {
  if (running < Limit.LISTS_AT_ONCE) running++;
  else await new Promise<void>((resolve) => waiting.push(resolve));
}

function endTurn(): void {
  const next = waiting.shift();
  if (next) next();
  else running--;
}

export interface ListRequest {
  owner: string;
  filter: DataFilter;
  encoder: AccountEncoder;
  withContext: boolean;
}

async function* encodeList(
  chain: Chain,
  { owner, filter, encoder, withContext }: ListRequest,
): AsyncGenerator<string> {
  await takeTurn();
  try {
    let bytes = 0;
    const { slot, accounts } = await chain.select(owner, (data) => {
      if (!filter(data)) return false;
      // Once the first piece has left, it is too late for an error.
      encoder.requireEncodable(data);
      bytes += data.length;
      if (bytes <= Limit.LIST_BYTES) return true;
      const message = `The accounts hold over ${Limit.LIST_BYTES} bytes; add a filter`;
      throw new RpcError(RpcErrorCode.INVALID_REQUEST, message);
    });
    const [opening, closing] = toJson(withContext ? inContext(slot, [0]) : [0]).split("[0]");
    let [piece, separator] = [`${opening}[`, ""];
    let isUsedUp = await nextSlice();
    for (const account of accounts) {
      const entry = encoder.entry(account, chain.confirmed);
      if (entry) [piece, separator] = [piece + separator + toJson(entry), ","];
      if (!isUsedUp()) continue;
      yield piece;
      piece = "";
      isUsedUp = await nextSlice();
    }
    yield `${piece}]${closing}`;
  } finally {
    endTurn();
  }
}

export const listAccounts = (chain: Chain, request: ListRequest): LongResult =>
  new LongResult(encodeList(chain, request));
