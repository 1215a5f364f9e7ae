import type { TransactionError } from "#bindings";
import { Field, isObject } from "../text/fields.js";

/** Kit reads every number as a bigint, which its users then save as a string. */
function restoreNumbers(value: unknown): unknown {
  if (typeof value === "string") return /^\d{1,10}$/.test(value) ? Number(value) : value;
  if (Array.isArray(value)) return value.map(restoreNumbers);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, restoreNumbers(inner)]));
}

/** An `err` as RPC prints it. */
export function readTransactionError(field: Field): TransactionError | null {
  if (!field.present) return null;
  const error = new Field(restoreNumbers(field.value), field.name);
  if (typeof error.value !== "string" && !(isObject(error.value) && Object.keys(error.value).length === 1)) {
    throw field.mustBe("a transaction error, or null");
  }
  if (error.has("InstructionError")) {
    const parts = error.get("InstructionError").items();
    if (parts.length !== 2 || !parts[1].present) throw error.get("InstructionError").mustBe("[index, error]");
    parts[0].integer(255);
  }
  return error.value as TransactionError;
}

/** The `recorded` of a fetched ledger's transaction, if it has one. */
export function readRecordedError(record: Field): { recordedErr?: TransactionError | null } {
  const recorded = record.get("recorded").optional;
  return recorded ? { recordedErr: readTransactionError(recorded.get("err")) } : {};
}
