import type { Field } from "../text/fields.js";
import type { Arrival } from "./records.js";

/** 30 days. A larger value is most likely a time of day, which a run would wait decades for. */
export const MAX_AT_MS = 30 * 24 * 3600 * 1000;
const DECIMAL = /^\d+(\.\d+)?$/;

/** The `atMs` of a transaction's or a bundle's record, if it has one. */
export function readArrival(record: Field): Arrival {
  const field = record.get("atMs");
  if (!field.present) return {};
  const { value } = field;
  const atMs = typeof value === "string" && DECIMAL.test(value.trim()) ? Number(value) : value;
  if (typeof atMs !== "number" || !(atMs >= 0)) throw field.mustBe("a number of milliseconds, 0 or more");
  if (atMs > MAX_AT_MS)
    throw field.fault(
      "is more than 30 days; count milliseconds from the start of the first slot, not from 1970",
    );
  return { atMs };
}

/** The key to end a record with, to the microsecond. */
export function formatArrival(atMs: number | undefined): string {
  return atMs === undefined ? "" : `,"atMs":${Math.round(atMs * 1000) / 1000}`;
}
