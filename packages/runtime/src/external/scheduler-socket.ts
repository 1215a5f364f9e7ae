import { type LogonListener, listenForSchedulers, type PackSession, type ValidatorSession } from "#bindings";
import { InputError } from "#ledger";
import type { PackOptions } from "#scheduler";
import { Bridge } from "./scheduler-switch.js";

export interface SchedulerSocketOptions {
  /** How long a scheduler may leave a ring unread. */
  readonly timeoutMs: number;
  /** Told that it listens, and of each logon. */
  inform(message: string): void;
  /** Told of each refused logon, and of each scheduler that is lost. */
  warn(message: string): void;
}

/** The socket at which external schedulers log on, for one engine. It goes when the engine stops or the process exits. */
export class SchedulerSocket {
  /** Settles at the first logon. */
  readonly loggedOn: Promise<void>;
  private announceLogon = (): void => {};
  private listener: LogonListener | undefined;
  private bridge: Bridge | undefined;
  /** Has logged on before there was an engine. */
  private early: ValidatorSession | undefined;

  private constructor(private readonly options: SchedulerSocketOptions) {
    this.loggedOn = new Promise((resolve) => {
      this.announceLogon = resolve;
    });
  }

  /** @throws InputError */
  static async open(path: string, options: SchedulerSocketOptions): Promise<SchedulerSocket> {
    const socket = new SchedulerSocket(options);
    try {
      socket.listener = await listenForSchedulers(path, {
        accepted: (session) => socket.accept(session),
        refused: (reason) => options.warn(`refused a scheduler's logon: ${reason}`),
      });
    } catch (error) {
      throw new InputError(`--scheduler-socket: ${(error as Error).message}`);
    }
    process.once("exit", socket.close);
    options.inform(`Listening for a scheduler at ${path}`);
    return socket;
  }

  /** The engine's `scheduler` option. */
  readonly scheduler = (session: PackSession, options: PackOptions): Bridge => {
    const { timeoutMs, warn } = this.options;
    this.bridge = new Bridge(session, { ...options, timeoutMs, warn, onStop: this.close });
    if (this.early) this.bridge.adopt(this.early);
    this.early = undefined;
    return this.bridge;
  };

  private readonly close = (): void => {
    process.off("exit", this.close);
    this.listener?.close();
    this.listener = undefined;
  };

  private accept(session: ValidatorSession): void {
    this.options.inform(`A scheduler has logged on (process ${session.peer.pid})`);
    this.early?.close();
    if (this.bridge) this.bridge.adopt(session);
    else this.early = session;
    this.announceLogon();
  }
}
