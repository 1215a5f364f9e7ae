// Contact info in the format of the RPC method `getClusterNodes`.
import type { ContactInfo, ContactInfoInput } from "./contact-info.js";

const RPC_SOCKETS = [
  "gossip",
  "tvu",
  "tpu",
  "tpuQuic",
  "tpuForwards",
  "tpuForwardsQuic",
  "tpuVote",
  "serveRepair",
  "rpc",
  "pubsub",
] as const;

type RpcSockets = Record<(typeof RPC_SOCKETS)[number], string | null>;

/** One element of the result of `getClusterNodes`. */
export interface ClusterNode extends RpcSockets {
  pubkey: string;
  version: string | null;
  clientId: string | null;
  featureSet: number | null;
  shredVersion: number | null;
}

export function toClusterNode(info: ContactInfo): ClusterNode {
  const { identity, version, clientId, featureSet, shredVersion } = info;
  const sockets = Object.fromEntries(RPC_SOCKETS.map((name) => [name, info.sockets[name] ?? null]));
  return { pubkey: identity, ...(sockets as RpcSockets), version, clientId, featureSet, shredVersion };
}

/** Unchecked: the table checks what it is given. */
export function fromClusterNode(node: Partial<ClusterNode> | null): ContactInfoInput {
  const { pubkey, version, clientId, featureSet, shredVersion } = node ?? {};
  // Port 0 is unreachable, so it counts as no socket.
  const offered = RPC_SOCKETS.filter((name) => !String(node?.[name]).endsWith(":0"));
  const sockets = Object.fromEntries(offered.map((name) => [name, node?.[name]]));
  return { identity: pubkey as string, sockets, version, clientId, featureSet, shredVersion };
}
