// Banking traces as Agave's releases write them, from the type definitions in `solana-core`, `solana-perf` and
// `solana-packet`. `npm run interop -- trace` reads those of a real validator.
import { u32, u64 } from "./wire.js";

const START_SECONDS = 1_800_000_000;
const PINNED_BYTES = 1232;

export const RELEASES = {
  "3.0": { variants: ["pinned", "bytes"], hasList: true, keyBytes: 0 },
  4.2: { variants: ["pinned", "bytes", "single"], hasList: true, keyBytes: 32 },
  4.4: { variants: ["pinned", "bytes", "single"], hasList: false, keyBytes: 32 },
  4.5: { variants: ["bytes", "single"], hasList: false, keyBytes: 32 },
};

const join = (...parts) => Buffer.concat(parts.map((part) => Uint8Array.from(part)));
const time = (ms) => join(u64(START_SECONDS + Math.floor(ms / 1000)), u32(Math.round((ms % 1000) * 1e6)));

/** The start of the block after `parent`. */
export const mark = (ms, parent) => join(time(ms), u32(1), u64(parent), Buffer.alloc(64, 9));

export function packets(ms, list, { release = "4.4", variant = "bytes", flags = 0x80, ipv6 = false } = {}) {
  const { variants, hasList, keyBytes } = RELEASES[release];
  const packet = (bytes) => {
    const padding = Buffer.alloc(variant === "pinned" ? PINNED_BYTES - bytes.length : 0, 7);
    const address = join(u32(Number(ipv6)), Buffer.alloc(ipv6 ? 16 : 4, 1), [0x41, 0x1f]);
    const buffer = join(u64(bytes.length + padding.length), bytes, padding);
    return join(buffer, u64(bytes.length), address, [flags], Buffer.alloc(keyBytes, 3));
  };
  const count = variant === "single" ? [] : u64(list.length);
  const batch = join(u32(variants.indexOf(variant)), count, ...list.map(packet));
  return join(time(ms), u32(0), u32(0), hasList ? u64(1) : [], batch);
}
