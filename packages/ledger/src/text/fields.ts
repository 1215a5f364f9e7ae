import { decodeBase58 } from "#bindings";
import { InputError } from "../errors/input-error.js";
import { MAX_BASE58_LENGTH } from "./input-limits.js";
import { excerpt } from "./json-scanner.js";

export const U64_MAX = 2n ** 64n - 1n;
const BASE58 = /^[1-9A-HJ-NP-Za-km-z]*$/;

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Undefined if `text` is not base58, or too long to decode. */
export function tryBase58(text: string): Uint8Array | undefined {
  return text.length <= MAX_BASE58_LENGTH && BASE58.test(text) ? decodeBase58(text) : undefined;
}

/** A value of parsed JSON and its name, read as the type that it should have or refused with an `InputError`. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly key: string | number = "",
    private readonly parent?: Field,
  ) {}

  /** Such as `transactions[3].meta.fee`; empty for a whole record. */
  get name(): string {
    const outer = this.parent?.name ?? "";
    if (typeof this.key === "number") return `${outer}[${this.key}]`;
    return outer === "" ? this.key : `${outer}.${this.key}`;
  }

  /** Null counts as absent, as it does in RPC replies. */
  get present(): boolean {
    return this.value !== undefined && this.value !== null;
  }

  /** For `field.optional?.integer()`. */
  get optional(): Field | undefined {
    return this.present ? this : undefined;
  }

  fault(problem: string): InputError {
    return new InputError(`${this.name === "" ? "this" : `"${this.name}"`} ${problem}`);
  }

  mustBe(wanted: string): InputError {
    const { value } = this;
    if (value === undefined) return this.fault(`is missing; it must be ${wanted}`);
    const shape = Array.isArray(value) ? "an array" : isObject(value) ? "an object" : String(value);
    const text = typeof value === "string" && !/^\d{16,24}$/.test(value);
    return this.fault(`must be ${wanted}, not ${text ? excerpt(value) : shape}`);
  }

  has(key: string): boolean {
    return isObject(this.value) && Object.hasOwn(this.value, key);
  }

  get(key: string): Field {
    if (!isObject(this.value)) throw this.mustBe("an object");
    return new Field(this.value[key], key, this);
  }

  items(): Field[] {
    if (!Array.isArray(this.value)) throw this.mustBe("an array");
    return this.value.map((item, index) => new Field(item, index, this));
  }

  text(): string {
    if (typeof this.value !== "string") throw this.mustBe("a string");
    return this.value;
  }

  boolean(): boolean {
    if (typeof this.value !== "boolean") throw this.mustBe("true or false");
    return this.value;
  }

  /** Digits in a string count too: long integers arrive so, and JavaScript programs save bigints so. */
  u64(max = U64_MAX): bigint {
    const { value } = this;
    const exact = typeof value === "string" ? /^\d{1,20}$/.test(value) : Number.isSafeInteger(value);
    const integer = exact ? BigInt(value as string | number) : -1n;
    if (integer >= 0n && integer <= max) return integer;
    if (typeof value === "number" && value > Number.MAX_SAFE_INTEGER && value <= max) {
      throw this.fault(`has been rounded to ${value.toExponential()}; write out its exact digits`);
    }
    throw this.mustBe(`a whole number from 0 to ${max}`);
  }

  integer(max = Number.MAX_SAFE_INTEGER): number {
    const { value } = this;
    if (typeof value === "number" && Number.isInteger(value) && value > 0 && value <= max) return value;
    return Number(this.u64(BigInt(max)));
  }

  /** Base58 text of exactly `length` bytes. */
  bytes(length: number, what: string): Uint8Array {
    const bytes = typeof this.value === "string" ? tryBase58(this.value.trim()) : undefined;
    if (bytes?.length !== length) throw this.mustBe(`${what} (${length} bytes in base58)`);
    return bytes;
  }

  /** The text of an address or a hash. */
  address(what = "an address"): string {
    this.bytes(32, what);
    return this.text().trim();
  }
}
