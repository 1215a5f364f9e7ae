// Checks what a caller passes to the public API. Plain JavaScript gets no help from types, and a misspelt option or a
// value of the wrong type would otherwise have no effect.

import { isUint8Array } from "node:util/types";
import { describeValue, rangeError, typeError } from "./error-code.js";

/** Returns the value in the form that is used from here on, or throws an error that starts with `name`. */
export type Reader<T = unknown> = (value: unknown, name: string) => T;

/** A reader for every field of `T`, so that a field cannot be added without one. */
export type Readers<T> = { [Key in keyof T]-?: Reader };

export const mustBe = (name: string, what: string, value: unknown): TypeError =>
  typeError(`${name} must be ${what}, not ${describeValue(value)}`);

const readerOf =
  <T>(what: string, accepts: (value: unknown) => boolean): Reader<T> =>
  (value, name) => {
    if (accepts(value)) return value as T;
    throw mustBe(name, what, value);
  };

const isFields = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !(Symbol.iterator in value) && !("then" in value);

export const isIterable = (value: unknown): value is Iterable<unknown> =>
  typeof value === "object" && value !== null && Symbol.iterator in value;

/** A range is checked where the value is used. */
function readNumber(value: unknown, name: string): number {
  if (typeof value === "number") return value;
  if (typeof value !== "bigint") throw rangeError(`${name} must be a number, not ${describeValue(value)}`);
  if (Number.isSafeInteger(Number(value))) return Number(value);
  throw rangeError(`${name} must be from 0 to ${Number.MAX_SAFE_INTEGER}, not ${value}`);
}

export const Read = {
  /** For a value that is checked where it is used. */
  unchecked: ((value) => value) as Reader,
  /** Also takes a `bigint`. */
  number: readNumber as Reader<number>,
  boolean: readerOf<boolean>("true or false", (value) => typeof value === "boolean"),
  string: readerOf<string>("a string", (value) => typeof value === "string"),
  function: readerOf<unknown>("a function", (value) => typeof value === "function"),
  // Not `instanceof`: under jest, a caller's classes are those of another context.
  bytes: readerOf<Uint8Array>("a Uint8Array", isUint8Array),
  signal: readerOf<AbortSignal>("an AbortSignal", (value) => isFields(value) && "aborted" in value),
  list:
    <T>(item: Reader<T>): Reader<T[]> =>
    (value, name) => {
      if (!isIterable(value) || isUint8Array(value)) throw mustBe(name, "an array", value);
      return Array.from(value, (each, index) => item(each, `${name}[${index}]`));
    },
  fields:
    (readers: Record<string, Reader>): Reader<object> =>
    (value, name) =>
      readFields(value, name, readers, `${name}.`),
};

/**
 * Reads each field of an object, and refuses one that has no reader. Undefined and null count as left out.
 *
 * @param name what the object is, such as "the options of submit"
 */
export function readFields<T>(value: unknown, name: string, readers: Record<string, Reader>, prefix = ""): T {
  if (!isFields(value)) throw mustBe(name, "an object", value);
  for (const key of Object.keys(value)) {
    if (Object.hasOwn(readers, key) || value[key] === undefined) continue;
    const known = Object.keys(readers)
      .filter((each) => !("isForOtherCall" in readers[each]))
      .join(", ");
    throw typeError(`${name} cannot have ${JSON.stringify(key)} (known here: ${known})`);
  }
  const fields: Record<string, unknown> = {};
  for (const key in readers) {
    const field = value[key];
    const read = field === undefined || field === null ? undefined : readers[key](field, prefix + key);
    if (read !== undefined) fields[key] = read;
  }
  return fields as T;
}

/** Readers for options that belong to another call, with which a caller may share one object. They only warn. */
export function optionsOf(otherCall: string, names: readonly string[]): Record<string, Reader> {
  const warn: Reader = (_, name) =>
    process.emitWarning(
      `the option ${name} has no effect here; it belongs to ${otherCall}`,
      "RingpackWarning",
    );
  Object.assign(warn, { isForOtherCall: true });
  return Object.fromEntries(names.map((name) => [name, warn]));
}

/** For a call that programs may give a wider object, so that an unknown option cannot be refused. */
export function warnOfUnknownOptions(
  call: string,
  options: object | undefined,
  known: readonly string[],
): void {
  for (const [name, value] of Object.entries(options ?? {})) {
    if (value === undefined || known.includes(name)) continue;
    const message = `${call} ignores the unknown option ${JSON.stringify(name)} (known here: ${known.join(", ")})`;
    process.emitWarning(message, "RingpackWarning");
  }
}
