import { isIPv4 } from "node:net";
import { isAddress, rangeError, typeError } from "#bindings";

/** Who sent a transaction. One object serves a whole connection, until the stakes change. */
export interface TpuSender {
  /** The IP address. */
  readonly host: string;
  readonly port: number;
  /** The IP address as `TpuToPack` carries it: 16 bytes, IPv4 as `::ffff:a.b.c.d`. */
  readonly addressBytes: Uint8Array;
  /** The public key that the sender proved in the handshake, in base58. */
  readonly identity: string | undefined;
  /** Whether the identity has at least 1/50,000 of all stake. */
  readonly staked: boolean;
  /** Its part of all stake, from 0 to 1; 0 unless `staked`. */
  readonly share: number;
}

/** Stake by identity (base58), in any unit: only the proportions count. */
export type Stakes = ReadonlyMap<string, number | bigint> | Readonly<Record<string, number | bigint>>;

const MIN_SHARE = 1 / 50_000;

/** The part of all stake of each identity that counts as staked. */
export function sharesOf(stakes: Stakes): Map<string, number> {
  const entries: [string, number | bigint][] = stakes instanceof Map ? [...stakes] : Object.entries(stakes);
  let total = 0;
  for (const [identity, stake] of entries) {
    if (!isAddress(identity)) throw typeError(`stakes: "${identity}" is not a base58 public key`);
    if (!(typeof stake === "bigint" || Number.isFinite(stake)) || stake < 0) {
      throw rangeError(`stakes: the stake of ${identity} must be a number of at least 0, but is ${stake}`);
    }
    total += Number(stake);
  }
  const shares = entries.map(([identity, stake]): [string, number] => [identity, Number(stake) / total]);
  return new Map(shares.filter(([, share]) => share >= MIN_SHARE));
}

export function createSender(
  { host, port }: Pick<TpuSender, "host" | "port">,
  identity: string | undefined,
  shares: ReadonlyMap<string, number>,
): TpuSender {
  const share = (identity && shares.get(identity)) || 0;
  return Object.freeze({ host, port, addressBytes: addressBytes(host), identity, staked: share > 0, share });
}

export function addressBytes(host: string): Uint8Array {
  // URL rewrites any IPv6 spelling as hexadecimal groups with at most one gap.
  const canonical = new URL(`http://[${isIPv4(host) ? `::ffff:${host}` : host.split("%")[0]}]`).hostname;
  const [front, back = ""] = canonical.slice(1, -1).split("::");
  const hex = (groups: string) => groups.replace(/([^:]+):?/g, (_, group: string) => group.padStart(4, "0"));
  return Uint8Array.from(Buffer.from(hex(front) + hex(back).padStart(32 - hex(front).length, "0"), "hex"));
}
