import { type LogonListener, listenForSchedulers, type PackSession, type ValidatorSession } from "#bindings";
import { InputError } from "#ledger";
import type { PackOptions } from "#scheduler";
import { SchedulerConduct } from "./conduct.js";
import type { HostingChain } from "./hosting-chain.js";
import { SchedulerSwitch } from "./scheduler-switch.js";

export interface SchedulerSocketOptions {
  /** How long a scheduler may leave a ring unread. */
  readonly timeoutMs: number;
  /** Called once it listens, and for each logon. */
  inform(message: string): void;
  /** Called for each refused logon, and for each scheduler that is lost. */
  warn(message: string): void;
}

/**
 * The socket at which external schedulers log on, for one engine. It is removed when the engine stops or the process
 * exits.
 */
export class SchedulerSocket {
  /** Resolves at the first logon. */
  readonly loggedOn: Promise<void>;
  readonly conduct = new SchedulerConduct();
  private announceLogon = (): void => {};
  private listener: LogonListener | undefined;
  private schedulerSwitch: SchedulerSwitch | undefined;
  /** A scheduler that logged on before the engine started. */
  private early: ValidatorSession | undefined;

  constructor(private readonly options: SchedulerSocketOptions) {
    this.loggedOn = new Promise((resolve) => {
      this.announceLogon = resolve;
    });
  }

  static async open(path: string, options: SchedulerSocketOptions): Promise<SchedulerSocket> {
    const socket = new SchedulerSocket(options);
    await socket.listen(path);
    return socket;
  }

  /** @throws InputError */
  async listen(path: string): Promise<void> {
    try {
      this.listener = await listenForSchedulers(path, {
        accepted: (session) => this.accept(session),
        refused: (reason) => this.options.warn(`refused a scheduler's logon: ${reason}`),
      });
    } catch (error) {
      throw new InputError(`--scheduler-socket: ${(error as Error).message}`);
    }
    process.once("exit", this.close);
    this.options.inform(`Listening for a scheduler at ${path}`);
  }

  /** The engine's `scheduler` option. */
  readonly scheduler = (session: PackSession, options: PackOptions, chain: HostingChain): SchedulerSwitch => {
    const { timeoutMs, warn } = this.options;
    this.schedulerSwitch = new SchedulerSwitch(session, {
      ...options,
      timeoutMs,
      warn,
      chain,
      conduct: this.conduct,
      onStop: this.close,
    });
    if (this.early) this.schedulerSwitch.adopt(this.early);
    this.early = undefined;
    return this.schedulerSwitch;
  };

  private readonly close = (): void => {
    process.off("exit", this.close);
    this.listener?.close();
    this.listener = undefined;
  };

  private accept(session: ValidatorSession): void {
    this.options.inform(
      `A scheduler has logged on (process ${session.peer.pid}), built for ${session.release}`,
    );
    this.conduct.release = session.release;
    this.conduct.logons++;
    this.early?.close();
    if (this.schedulerSwitch) this.schedulerSwitch.adopt(session);
    else this.early = session;
    this.announceLogon();
  }
}
