import { type Config, loadQuiche } from "./addon.js";
import type { Credentials } from "./identity.js";

/** Leaves room for a legacy transaction in one packet, and for a tunnel's headers below the usual MTU. */
export const MAX_DATAGRAM_BYTES = 1350;
export const CONNECTION_ID_BYTES = 8;
/**
 * quiche remembers the id of every finished stream. To keep memory flat our client moves to a new connection
 * after this many, and our server closes one that has carried four times as many.
 */
export const STREAMS_PER_CONNECTION = 2 ** 19;

/** Agave's application close codes. The name is sent as the reason. */
export const CloseCode = Object.freeze({
  done: 0,
  dropped: 1,
  disallowed: 2,
  too_many: 4,
  invalid_stream: 5,
});
export type CloseReason = keyof typeof CloseCode;

/** The settings that both ends share. As it stands, it lets the other end open no stream. */
export function createConfig({ keyPem, certificatePem }: Credentials, idleTimeoutMs: number): Config {
  // Demand a certificate (first flag) but accept any (second flag): the handshake proves that the peer holds its key.
  const config = loadQuiche().Config.withBoringSslCtx(
    true,
    true,
    null,
    [keyPem],
    [certificatePem],
    "ed25519",
  );
  config.setApplicationProtos(["solana-tpu"]);
  config.setMaxIdleTimeout(idleTimeoutMs);
  config.setDisableActiveMigration(true);
  config.setMaxRecvUdpPayloadSize(1472);
  config.setMaxSendUdpPayloadSize(MAX_DATAGRAM_BYTES);
  return config;
}
