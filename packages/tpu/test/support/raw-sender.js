import { randomBytes } from "node:crypto";
import { loadQuiche } from "../../dist/quic/addon.js";
import { ConnectionDriver } from "../../dist/quic/connection-driver.js";
import { createCredentials } from "../../dist/quic/identity.js";
import { createConfig } from "../../dist/quic/protocol.js";
import { bindSocket, onClose, until } from "./network.js";

/** A QUIC connection that does only what a test says, including what `TpuClient` never would. */
export async function openRaw(server, { identity, configure, deaf = false } = {}) {
  const socket = await bindSocket();
  const local = { host: "127.0.0.1", port: socket.address().port };
  const remote = { host: "127.0.0.1", port: server.port };
  const config = createConfig(createCredentials(identity), 60_000);
  configure?.(config);
  const connection = loadQuiche().Connection.connect("test.sol", randomBytes(8), local, remote, config);
  const transmit = (datagram) => socket.send(datagram, remote.port, remote.host);
  const driver = new ConnectionDriver({ connection, local, remote, transmit, wake: () => driver.flush() });
  onClose(() => driver.stop());
  socket.on("message", (datagram) => {
    if (!deaf) driver.receive(datagram);
    driver.flush();
  });
  driver.flush();
  return {
    driver,
    established: () => until(() => connection.isEstablished()),
    async closeCode() {
      await until(() => connection.peerError());
      return connection.peerError().errorCode;
    },
    /** Writes to the `index`th stream, waiting for room. */
    async write(index, bytes, finish) {
      const attempt = () => {
        if (driver.ended) return true;
        const written = connection.streamSend(2 + 4 * index, bytes, finish);
        bytes = bytes.subarray(written ?? 0);
        driver.flush();
        return bytes.length === 0;
      };
      await until(attempt);
    },
    reset(index) {
      connection.streamShutdown(2 + 4 * index, 1, 0);
      driver.flush();
    },
  };
}
