import { isTokenAccountData } from "#bindings";
import type { DataFilter } from "../chain.js";
import { Limit } from "../protocol/limits.js";
import type { Param } from "../protocol/params.js";

export const matchesAt = (data: Uint8Array, offset: number, bytes: Uint8Array): boolean =>
  offset + bytes.length <= data.length && bytes.every((byte, index) => data[offset + index] === byte);

function readMemcmp(memcmp: Param): DataFilter {
  const offset = memcmp.get("offset").large();
  const given = memcmp.get("bytes");
  const bytes = Array.isArray(given.value)
    ? Uint8Array.from(given.items(Limit.FILTER_BYTES), (byte) => byte.integer(0, 255))
    : given.bytes(
        memcmp.get("encoding").value === "binary"
          ? "base58"
          : memcmp.get("encoding").oneOf("base58", "base64"),
        Limit.FILTER_BYTES,
      );
  return (data) => matchesAt(data, offset, bytes);
}

function readFilter(filter: Param): DataFilter {
  if (filter.value === "tokenAccountState") return isTokenAccountData;
  const size = filter.get("dataSize").optional?.large();
  if (size !== undefined) return (data) => data.length === size;
  const memcmp = filter.get("memcmp").optional;
  if (memcmp === undefined) throw filter.mustBe("a dataSize or memcmp filter");
  return readMemcmp(memcmp);
}

/** What a configuration's `filters` accept. */
export function readFilters(config: Param): DataFilter {
  const filters = config.get("filters").optional?.items(Limit.FILTERS, "filters").map(readFilter) ?? [];
  return (data) => filters.every((accepts) => accepts(data));
}
