// A mint may show its amounts with interest, or times a multiplier. The order of the floating-point steps is
// Token-2022's, so that the last digit agrees. The client's own functions round differently.

import type { Extension } from "@solana-program/token-2022";
import type { State } from "../../../chain.js";
import { isMint, MintLayout, NATIVE_DECIMALS, NATIVE_MINT, shownAmount, tokenAmount } from "../../tokens.js";
import { extensionsOf } from "./extensions.js";
import { readClock } from "./sysvars.js";

/** Prints a raw amount of one mint's tokens. */
export type AmountPrinter = (amount: bigint) => object;

const SECONDS_PER_YEAR = 60 * 60 * 24 * 365.24;
const BASIS_POINTS = 10_000;

const growth = (rate: number, seconds: bigint): number =>
  Math.exp(Number(BigInt(rate) * seconds) / SECONDS_PER_YEAR / BASIS_POINTS);

/** From a raw amount to the one that is shown; undefined if the mint does not scale it. */
function scaleOf(mint: Uint8Array, state: State): ((amount: number) => number) | undefined {
  const extensions = extensionsOf(mint);
  const find = <Kind>(kind: Kind): Extract<Extension, { __kind: Kind }> | undefined =>
    extensions.find((each): each is Extract<Extension, { __kind: Kind }> => each?.__kind === kind);
  const unit = Number(`1e${mint[MintLayout.DECIMALS]}`);

  const interest = find("InterestBearingConfig" as const);
  if (interest) {
    const { initializationTimestamp: start, lastUpdateTimestamp: updated } = interest;
    const before = growth(interest.preUpdateAverageRate, updated - start);
    const scale = (before * growth(interest.currentRate, readClock(state).unixTimestamp - updated)) / unit;
    return (amount) => amount * scale;
  }
  const scaled = find("ScaledUiAmountConfig" as const);
  if (scaled === undefined) return undefined;
  const isNew = readClock(state).unixTimestamp >= scaled.newMultiplierEffectiveTimestamp;
  return (amount) => Math.trunc(amount * (isNew ? scaled.newMultiplier : scaled.multiplier)) / unit;
}

/** Undefined if there is no such mint. */
export function amountPrinter(state: State, address: string): AmountPrinter | undefined {
  if (address === NATIVE_MINT) return (amount) => tokenAmount(amount, NATIVE_DECIMALS);
  const mint = state.account(address);
  if (mint === null || !isMint(mint)) return undefined;
  const decimals = mint.data[MintLayout.DECIMALS];
  const scale = scaleOf(mint.data, state);
  return (amount) =>
    scale ? shownAmount(amount, decimals, scale(Number(amount))) : tokenAmount(amount, decimals);
}
