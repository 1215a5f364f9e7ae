// Reads a request's parameters. Any problem is an "invalid params" error that names the parameter.

import { decodeBase58, KEY_SIZE, SIGNATURE_SIZE } from "#bindings";
import type { Commitment } from "../chain.js";
import { invalidParams, type RpcError } from "./errors.js";

/** With the names that older clients still send. */
const COMMITMENTS = new Map<unknown, Commitment>([
  ["processed", "processed"],
  ["confirmed", "confirmed"],
  ["finalized", "finalized"],
  ["recent", "processed"],
  ["single", "confirmed"],
  ["singleGossip", "confirmed"],
  ["root", "finalized"],
  ["max", "finalized"],
]);
const BASE64 = /^[A-Za-z0-9+/]*={0,2}$/;
const U64_MAX = 2n ** 64n - 1n;

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** One value among the parameters. Null counts as left out. */
export class Param {
  constructor(
    readonly value: unknown,
    private readonly name: string,
  ) {}

  /** Undefined if it was left out. */
  get optional(): Param | undefined {
    return this.value === undefined || this.value === null ? undefined : this;
  }

  /** An option of a configuration object, which may itself be left out. */
  get(key: string): Param {
    const { value } = this;
    if (this.optional && !isRecord(value)) throw this.mustBe("an object");
    return new Param(isRecord(value) && Object.hasOwn(value, key) ? value[key] : undefined, key);
  }

  /** Those of an object's fields that were given. Any other field is an error. */
  fields<const Key extends string>(...keys: Key[]): Partial<Record<Key, Param>> {
    if (!isRecord(this.value)) throw this.mustBe("an object");
    const unknown = Object.keys(this.value).find((key) => !keys.includes(key as Key));
    if (unknown !== undefined)
      throw invalidParams(
        `Invalid params: unknown field ${JSON.stringify(unknown)}, expected one of ${keys.join(", ")}`,
      );
    const given = keys.filter((key) => this.get(key).optional).map((key) => [key, this.get(key)]);
    return Object.fromEntries(given);
  }

  items(most: number, what = "inputs"): Param[] {
    if (!Array.isArray(this.value)) throw this.mustBe("an array");
    if (this.value.length > most) throw invalidParams(`Too many ${what} provided; max ${most}`);
    return this.value.map((item, index) => new Param(item, `item ${index} of ${this.name}`));
  }

  /** False if it was left out. */
  flag(): boolean {
    if (this.optional && typeof this.value !== "boolean") throw this.mustBe("true or false");
    return this.value === true;
  }

  integer(least = 0, most: number = Number.MAX_SAFE_INTEGER): number {
    const { value } = this;
    if (Number.isInteger(value) && (value as number) >= least && (value as number) <= most)
      return value as number;
    throw this.mustBe(`a whole number from ${least} to ${most}`);
  }

  u64(): bigint {
    const value = Number.isSafeInteger(this.value) ? BigInt(this.value as number) : this.value;
    if (typeof value === "bigint" && value >= 0n && value <= U64_MAX) return value;
    throw this.mustBe(`a whole number from 0 to ${U64_MAX}`);
  }

  /** Any u64, such as a slot. Above 2^53 it is rounded, which no comparison with this chain's numbers can tell. */
  large(): number {
    return Number(this.u64());
  }

  /** A count that has an upper limit. */
  limit(most: number, least = 0): number {
    const limit = this.large();
    if (limit < least || limit > most) throw invalidParams(`Invalid limit; max ${most}`);
    return limit;
  }

  /** The first choice if it was left out. */
  oneOf<const T extends string>(...choices: T[]): T {
    if (!this.optional) return choices[0];
    if (choices.includes(this.value as T)) return this.value as T;
    throw this.mustBe(`one of ${choices.join(", ")}`);
  }

  commitment(): Commitment {
    const commitment = COMMITMENTS.get(this.value ?? "finalized");
    if (commitment === undefined) throw this.mustBe("processed, confirmed or finalized");
    return commitment;
  }

  /** Also for a blockhash. */
  address(): string {
    this.exactly(KEY_SIZE);
    return this.value as string;
  }

  signature(): Uint8Array {
    return this.exactly(SIGNATURE_SIZE);
  }

  bytes(encoding: "base58" | "base64", most: number): Uint8Array {
    const { value } = this;
    const wanted = `at most ${most} bytes in ${encoding}`;
    // Decoding base58 takes quadratic time, so the length is checked first.
    if (typeof value !== "string" || value.length > 2 * most) throw this.mustBe(wanted);
    const bytes =
      encoding === "base58" ? fromBase58(value) : BASE64.test(value) && Buffer.from(value, "base64");
    if (!bytes || bytes.length > most) throw this.mustBe(wanted);
    return bytes;
  }

  mustBe(what: string): RpcError {
    return invalidParams(`Invalid params: ${this.name} must be ${what}`);
  }

  private exactly(size: number): Uint8Array {
    const { value } = this;
    if (typeof value !== "string") throw this.mustBe("a base58 string");
    const bytes = value.length > 2 * size ? new Uint8Array(0) : fromBase58(value);
    if (bytes?.length !== size) throw invalidParams(`Invalid param: ${bytes ? "WrongSize" : "Invalid"}`);
    return bytes;
  }
}

function fromBase58(text: string): Uint8Array | undefined {
  try {
    return decodeBase58(text);
  } catch {
    return undefined;
  }
}
