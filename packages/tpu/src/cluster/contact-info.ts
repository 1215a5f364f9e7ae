import { isIPv4, isIPv6, SocketAddress } from "node:net";
import { inspect } from "node:util";
import { isAddress, typeError } from "#bindings";

/** Every socket that a node can advertise. A name's index is its tag in gossip. */
export const SOCKET_NAMES = [
  "gossip",
  "serveRepairQuic",
  "rpc",
  "pubsub",
  "serveRepair",
  "tpu",
  "tpuForwards",
  "tpuForwardsQuic",
  "tpuQuic",
  "tpuVote",
  "tvu",
  "tvuQuic",
  "tpuVoteQuic",
  "alpenglow",
] as const;

/**
 * The name of a socket that a node can advertise. Those that end in `Quic` take QUIC; `rpc` and `pubsub` are TCP.
 *
 * @useDeclaredType
 */
export type SocketName = (typeof SOCKET_NAMES)[number];

/** The longest `version` and `clientId`, in bytes of UTF-8, so that a record fits a fixed layout. */
export const MAX_LABEL_BYTES = 63;

/** How to reach one node. */
export interface ContactInfo {
  /** Its public key, in base58. */
  readonly identity: string;
  /** Each as `192.0.2.7:8009` or `[2001:db8::7]:8009`. */
  readonly sockets: { readonly [name in SocketName]?: string };
  /** When this instance of the node started, in microseconds since 1970; 0 if unknown. */
  readonly outset: number;
  /** When the record was made, in milliseconds since 1970. */
  readonly wallclock: number;
  /** Identifies the node's cluster. */
  readonly shredVersion: number | null;
  /** Such as `4.3.0`. */
  readonly version: string | null;
  /** Such as `Agave`. */
  readonly clientId: string | null;
  /** The first four bytes of its source's commit, as a number. */
  readonly commit: number | null;
  /** The first four bytes of its feature set's identifier, as a number. */
  readonly featureSet: number | null;
}

/** What `ClusterTable.upsert` takes: only the identity is required. */
export interface ContactInfoInput extends Partial<Omit<ContactInfo, "sockets">> {
  readonly identity: string;
  readonly sockets?: { readonly [name in SocketName]?: string | null };
}

export interface ParsedSocket {
  readonly host: string;
  readonly port: number;
  readonly family: 4 | 6;
}

/** Splits `192.0.2.7:8009` or `[2001:db8::7]:8009`. Throws on anything else, a host name included. */
export function parseSocket(text: string): ParsedSocket {
  const [, ipv6, ipv4, digits] = /^(?:\[([^%]+)\]|([\d.]+)):(\d{1,5})$/.exec(text) ?? [];
  const port = Number(digits);
  if (typeof text === "string" && port >= 1 && port <= 0xffff) {
    if (ipv4 && isIPv4(ipv4)) return { host: ipv4, port, family: 4 };
    if (ipv6 && isIPv6(ipv6)) {
      return { host: new SocketAddress({ address: ipv6, family: "ipv6" }).address, port, family: 6 };
    }
  }
  throw typeError(`${show(text)} is not an IP address and port, like 192.0.2.7:8009 or [2001:db8::7]:8009`);
}

/** A checked and frozen copy, with one spelling for each address. `input` overrides the two default times. */
export function normalizeContactInfo(
  input: ContactInfoInput,
  outset: number,
  wallclock: number,
): ContactInfo {
  const identity = input?.identity;
  if (!isAddress(identity)) {
    throw typeError(`contact info: identity must be a public key in base58, not ${show(identity)}`);
  }
  try {
    const info: ContactInfo = {
      identity,
      sockets: normalizeSockets(input.sockets ?? {}),
      outset: optionalWhole("outset", input.outset, Number.MAX_SAFE_INTEGER) ?? outset,
      wallclock: optionalWhole("wallclock", input.wallclock, Number.MAX_SAFE_INTEGER) ?? wallclock,
      shredVersion: optionalWhole("shredVersion", input.shredVersion, 0xffff),
      version: optionalLabel("version", input.version),
      clientId: optionalLabel("clientId", input.clientId),
      commit: optionalWhole("commit", input.commit, 0xffff_ffff),
      featureSet: optionalWhole("featureSet", input.featureSet, 0xffff_ffff),
    };
    const misplaced = SOCKET_NAMES.find((name) => name in input);
    if (misplaced) throw typeError(`${misplaced} belongs inside \`sockets\``);
    return Object.freeze(info);
  } catch (error) {
    throw typeError(`contact info of ${identity}: ${(error as Error).message}`);
  }
}

/** Whether two records of one node differ in nothing but `wallclock`. */
export function sameContent(one: ContactInfo, other: ContactInfo): boolean {
  const fields = ["outset", "shredVersion", "version", "clientId", "commit", "featureSet"] as const;
  return (
    fields.every((field) => one[field] === other[field]) &&
    SOCKET_NAMES.every((name) => one.sockets[name] === other.sockets[name])
  );
}

function normalizeSockets(given: NonNullable<ContactInfoInput["sockets"]>): ContactInfo["sockets"] {
  if (typeof given !== "object") throw typeError(`sockets must be an object, not ${show(given)}`);
  const unknown = Object.keys(given).find((name) => !SOCKET_NAMES.includes(name as SocketName));
  if (unknown) throw typeError(`there is no socket "${unknown}"; there are ${SOCKET_NAMES.join(", ")}`);
  const sockets: { [name in SocketName]?: string } = {};
  for (const name of SOCKET_NAMES) {
    const text = given[name];
    if (text === undefined || text === null) continue;
    const { host, port, family } = parseSocket(text);
    sockets[name] = family === 6 ? `[${host}]:${port}` : `${host}:${port}`;
  }
  return Object.freeze(sockets);
}

function optionalWhole(name: string, value: number | null | undefined, max: number): number | null {
  if (value === undefined || value === null) return null;
  if (Number.isInteger(value) && value >= 0 && value <= max) return value;
  throw typeError(`${name} must be a whole number from 0 to ${max}, not ${show(value)}`);
}

function optionalLabel(name: string, text: string | null | undefined): string | null {
  if (text === undefined || text === null || text === "") return null;
  // A round trip through UTF-8 replaces lone surrogates, so the text equals the copy that a plugin gets.
  if (typeof text === "string" && Buffer.byteLength(text) <= MAX_LABEL_BYTES)
    return Buffer.from(text).toString();
  throw typeError(`${name} must be text of at most ${MAX_LABEL_BYTES} bytes, not ${show(text)}`);
}

function show(value: unknown): string {
  return inspect(value, { maxStringLength: 80, depth: 0, breakLength: Number.POSITIVE_INFINITY });
}
