// What sibling packages may import. Users see only index.ts.

export { MAX_LABEL_BYTES, parseSocket, SOCKET_NAMES } from "./cluster/contact-info.js";
export * from "./index.js";
export { createCredentials } from "./quic/identity.js";
export { parseReply } from "./rpc/http-reply.js";
export { parseRpcUrl } from "./rpc/rpc-url.js";
export { RpcCallError, RpcClient, type RpcClientOptions } from "./rpc-client.js";
