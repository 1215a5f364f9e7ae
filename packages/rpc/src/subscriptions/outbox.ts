import type { WebSocket } from "ws";
import type { Backlog, Reader } from "../protocol/backlog.js";

export type Socket = Pick<WebSocket, "send" | "terminate">;

/** Sends one WebSocket's messages in order, each once what it reports is durable. */
export class Outbox implements Reader {
  private isOpen = true;

  constructor(
    private readonly socket: Socket,
    private readonly backlog: Backlog,
    private readonly durable: () => Promise<void>,
    private readonly onDisconnect: () => void,
  ) {}

  /** @param head the start of the message, in UTF-8, where other connections are sent the same bytes */
  send(text: string, head?: Buffer): void {
    if (!this.isOpen) return;
    const sent = this.backlog.add(this, text.length, head);
    if (!this.isOpen) return;
    const transmit = (): void => {
      if (!this.isOpen) return;
      // As two fragments of one message, so that `head` is not copied.
      if (head !== undefined) this.socket.send(head, { binary: false, fin: false });
      this.socket.send(text, { fin: true }, sent);
    };
    // If the disk fails the server stops, and says why.
    this.durable().then(transmit, () => {});
  }

  /** Drops what has not been sent. */
  close(): void {
    this.isOpen = false;
    this.backlog.forget(this);
  }

  disconnect(): void {
    this.close();
    this.socket.terminate();
    this.onDisconnect();
  }
}
