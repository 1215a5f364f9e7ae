import type { ConnectionDriver, Endpoint } from "../quic/connection-driver.js";
import type { TpuSender } from "./sender.js";
import type { StreamReader } from "./stream-reader.js";

const CREDIT_REPEATS = 3;

/** The server's record of one connection. */
export class InboundConnection {
  /** The first four bytes of the connection id that we chose. */
  readonly id: number;
  /** The connection id that the client chose for its first packets. */
  readonly firstId: string;
  readonly remote: Endpoint;
  readonly driver: ConnectionDriver;
  readonly reader: StreamReader;
  /** Anonymous until the handshake is done. */
  sender: TpuSender;
  state: "handshaking" | "open" | "gone" = "handshaking";
  /** Whether it has streams to read, and is in the read queue or held back by its rate. */
  waiting = false;
  handshakeSweeps = 0;
  activeAt = 0;
  streamsRead = 0;
  #streamsCredited = 0;
  #creditDatagrams: Uint8Array[] = [];
  #quietSweeps = 0;

  constructor(
    id: number,
    firstId: string,
    driver: ConnectionDriver,
    reader: StreamReader,
    sender: TpuSender,
  ) {
    this.id = id;
    this.firstId = firstId;
    this.remote = { host: sender.host, port: sender.port };
    this.driver = driver;
    this.reader = reader;
    this.sender = sender;
  }

  /** Sends acknowledgements, and credit for the streams that have been read. */
  flush(): void {
    if (this.streamsRead === this.#streamsCredited) {
      this.driver.flush();
      return;
    }
    this.#streamsCredited = this.streamsRead;
    this.#creditDatagrams = [];
    this.#quietSweeps = 0;
    this.driver.flush(this.#creditDatagrams);
  }

  /**
   * quiche 0.18 never resends a lost MAX_STREAMS frame, and a sender that has used all its credit would wait for ever.
   * So when a connection goes idle, the datagrams with its last credit are resent; the sender ignores duplicates.
   */
  repeatCredit(): void {
    if (++this.#quietSweeps === 1 || this.#quietSweeps > CREDIT_REPEATS + 1) return;
    for (const datagram of this.#creditDatagrams) this.driver.transmit(datagram);
  }
}
