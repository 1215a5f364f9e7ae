// Kit's decoders for the values of bincode, which the native programs use, and the step from decoded values to JSON.

import {
  addDecoderSizePrefix,
  type Decoder,
  fixDecoderSize,
  getAddressDecoder,
  getArrayDecoder,
  getBase64Decoder,
  getI64Decoder,
  getNullableDecoder,
  getStructDecoder,
  getU8Decoder,
  getU16Decoder,
  getU32Decoder,
  getU64Decoder,
  getUtf8Decoder,
  isOption,
  type ReadonlyUint8Array,
  type Some,
  transformDecoder,
  unwrapOption,
} from "@solana/kit";
import { Address, decodeBase58 } from "#bindings";
import { bufferOf } from "../tokens.js";

export const u8 = getU8Decoder();
export const u16 = getU16Decoder();
export const u32 = getU32Decoder();
export const u64 = getU64Decoder();
export const i64 = getI64Decoder();
/** Agave prints some 64-bit integers as strings. */
export const u64Text = transformDecoder(u64, String);
/** An address or a hash. */
export const key = getAddressDecoder();
export const text = addDecoderSizePrefix(getUtf8Decoder(), u64);
export const restInBase64 = getBase64Decoder();

export const base64Of = (size: number): Decoder<string> => fixDecoderSize(restInBase64, size);
export const option = <T>(item: Decoder<T>): Decoder<T | null> => getNullableDecoder(item);
export const vec = <T>(item: Decoder<T>): Decoder<T[]> => getArrayDecoder(item, { size: u64 });

/** The fields are read in the order in which they are written here. */
export const struct = <T extends object>(fields: { [Name in keyof T]: Decoder<T[Name]> }): Decoder<T> =>
  getStructDecoder(Object.entries<Decoder<unknown>>(fields)) as Decoder<T>;

/** The one of `choices` that a tag selects. */
export function choose<T>(choices: readonly T[], tag: number): T {
  if (tag >= choices.length) throw new RangeError(`${tag} is no known variant`);
  return choices[tag];
}

type PlainValue<T> = T extends ReadonlyUint8Array
  ? string
  : T extends Some<infer Value>
    ? Value
    : T extends { __option: "None" }
      ? null
      : T;

export type Plain<T> = { [Name in keyof T]: PlainValue<T[Name]> };

/** What a program's client decoded, without its tags. An option becomes its value or null, and bytes base64. */
export function plain<T extends object>(decoded: T): Plain<T> {
  const fields = Object.entries(decoded).filter(([name]) => !/^__kind$|discriminator$/i.test(name));
  const plainValue = (value: unknown): unknown => {
    if (value instanceof Uint8Array) return bufferOf(value).toString("base64");
    return isOption(value) ? unwrapOption(value) : value;
  };
  return Object.fromEntries(fields.map(([name, value]) => [name, plainValue(value)])) as Plain<T>;
}

/** Leaves out the fields that are null, as Agave does in some places. */
export const present = (fields: object): object =>
  Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null));

/** Token-2022 stores an absent key as zeros. */
export const nonZero = (address: string | null): string | null =>
  address === Address.SYSTEM_PROGRAM ? null : address;

/** The client decodes an ElGamal key as an address, and Agave prints it in base64. */
export const elGamal = (address: string | null): string | null =>
  address && bufferOf(decodeBase58(address)).toString("base64");

export const uncapitalize = (name: string): string => name[0].toLowerCase() + name.slice(1);
