// Solana's JSON-RPC API and subscriptions, over HTTP and WebSocket.
//
// An `RpcServer` answers from a `Chain` and a `ClusterInfo`, two interfaces that the runtime implements; it knows
// nothing of banks, workers or files. `protocol/` parses a request and checks its parameters, `methods/` or
// `subscriptions/` handles it, and `encoding/` prints accounts and transactions as Agave does. No reply is sent before
// the slots that it reports are durable.
//
// Nothing here is public.

export type * from "./chain.js";
export { isTokenProgram } from "./encoding/tokens.js";
export type { ChainControl } from "./methods/chain-control.js";
export { RpcErrorCode } from "./protocol/errors.js";
export { inSlices } from "./protocol/time-slices.js";
export { RpcServer, type RpcServerOptions } from "./server/rpc-server.js";
