/**
 * Transactions over the network: both ends of a validator's QUIC TPU port.
 *
 * A {@link TpuClient} sends to the next leaders, which it gets from a {@link LeaderUpdater}. {@link LiveLeaders} is the
 * updater for a running cluster: it follows slots and the leader schedule over RPC, and finds addresses in a
 * {@link ClusterTable} that a {@link ClusterFeed} keeps filled. A {@link TpuServer} receives, and limits connections
 * and streams by stake as Agave does. Network failures are reported as a {@link TpuError}.
 *
 * @module ringpack/tpu
 */

// Our declarations use Node's types, which a user's compiler may not load by default.
/// <reference types="node" preserve="true" />

export type { TpuClientOptions, TpuClientSettings } from "./client/options.js";
export type { Drop, DropReason, LeaderStats, TpuClientStats } from "./client/stats.js";
export { type Sendable, TpuClient } from "./client/tpu-client.js";
export { ClusterFeed, type ClusterFeedOptions } from "./cluster/cluster-feed.js";
export type { ClusterNode } from "./cluster/cluster-nodes.js";
export {
  type ClusterChange,
  ClusterTable,
  type ClusterTableOptions,
  type RemovalCause,
} from "./cluster/cluster-table.js";
export type { ContactInfo, ContactInfoInput, SocketName } from "./cluster/contact-info.js";
export type { LeaderUpdater } from "./leaders/leader-updater.js";
export { LiveLeaders, type LiveLeadersOptions } from "./leaders/live-leaders.js";
export type { Identity } from "./quic/identity.js";
export type { TpuServerLimits } from "./server/limits.js";
export type { Stakes, TpuSender } from "./server/sender.js";
export type { TpuServerStats } from "./server/stats.js";
export { TpuServer, type TpuServerOptions } from "./server/tpu-server.js";
export { type ConnectionErrorKind, TpuError, type TpuErrorKind } from "./tpu-error.js";
