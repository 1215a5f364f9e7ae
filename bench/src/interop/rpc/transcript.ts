// What one server answered to the scenario, in a form that can be compared with another's.
import { isDeepStrictEqual } from "node:util";
import { parse } from "lossless-json";

export type Json = null | boolean | number | string | Json[] | { [key: string]: Json };
/** By the name of the question. */
export type Transcript = Record<string, Json>;

/** Their values follow from when a chain began and who runs it, so only their types are compared. */
const VARYING = new Set([
  ...["slot", "parentSlot", "absoluteSlot", "slotIndex", "contextSlot", "lastSlot", "subscription"],
  ...["blockHeight", "lastValidBlockHeight", "blockTime", "transactionCount", "transactionIndex"],
  ...["blockhash", "previousBlockhash", "apiVersion"],
]);
/** A validator takes 32 slots to finalize a block. */
const LEFT_OUT = new Set(["confirmations", "confirmationStatus"]);

/** Keeps large integers whole, and tells a float from an integer. */
function readNumber(text: string): number | string {
  if (/[.e]/i.test(text)) return `float ${Number(text)}`;
  return Number.isSafeInteger(Number(text)) ? Number(text) : `integer ${text}`;
}

export const readJson = (text: string): Json => parse(text, null, readNumber) as Json;

const isObject = (value: unknown): value is Record<string, Json> =>
  typeof value === "object" && value !== null;

/** The types in `value`. A list has the shape of its first item. */
export function shapeOf(value: Json): Json {
  if (Array.isArray(value)) return value.slice(0, 1).map(shapeOf);
  if (isObject(value))
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, shapeOf(inner)]));
  if (typeof value === "string") return /^(float|integer)\b/.exec(value)?.[1] ?? "string";
  return typeof value === "number" ? "integer" : value && typeof value;
}

/** @param aliases names for the signatures and other texts that differ between runs */
export function comparable(value: Json, aliases: Map<string, string>): Json {
  if (typeof value === "string") return aliases.get(value) ?? value;
  if (Array.isArray(value)) return value.map((item) => comparable(item, aliases));
  if (!isObject(value)) return value;
  const fields = Object.entries(value).filter(([name]) => !LEFT_OUT.has(name));
  return Object.fromEntries(
    fields.map(([name, inner]) => [name, VARYING.has(name) ? shapeOf(inner) : comparable(inner, aliases)]),
  );
}

/** One line for each field that differs. */
export function differences(ours: Json | undefined, agave: Json | undefined, path = ""): string[] {
  if (isDeepStrictEqual(ours, agave)) return [];
  if (!isObject(ours) || !isObject(agave) || Array.isArray(ours) !== Array.isArray(agave)) {
    const [left, right] = [ours, agave].map((value) => JSON.stringify(value)?.slice(0, 200) ?? "nothing");
    return [`${path}: ${left}, where Agave has ${right}`];
  }
  return [...new Set([...Object.keys(agave), ...Object.keys(ours)])].flatMap((name) =>
    differences(ours[name], agave[name], path ? `${path}.${name}` : name),
  );
}
