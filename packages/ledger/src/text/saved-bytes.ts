import { isObject } from "./fields.js";

const isByte = (value: unknown): boolean => typeof value === "number" && (value & 0xff) === value;

/** Bytes as `JSON.stringify` writes a `Buffer` or a `Uint8Array`, or an array of them. Undefined for anything else. */
export function readSavedBytes(value: unknown): Uint8Array | undefined {
  let items = value;
  if (isObject(value) && value.type === "Buffer") items = value.data;
  else if (isObject(value) && Object.keys(value).every((key, index) => key === String(index)))
    items = Object.values(value);
  return Array.isArray(items) && items.every(isByte) ? Uint8Array.from(items) : undefined;
}
