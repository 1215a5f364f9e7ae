const NEVER_MS = 2 ** 31 - 1;

/** Keeps the process alive while a call is in progress. A runtime's threads do not, so that an idle one lets it exit. */
export class KeepAlive {
  private readonly timer = setInterval(() => {}, NEVER_MS).unref();
  private calls = 0;
  private onBeforeExit = (): void => {};

  hold(): void {
    if (this.calls++ === 0) this.timer.ref();
  }

  readonly release = (): void => {
    if (--this.calls === 0) this.timer.unref();
  };

  /** Returns `promise`. */
  during<T>(promise: Promise<T>): Promise<T> {
    this.hold();
    promise.then(this.release, this.release);
    return promise;
  }

  /** Runs `finish` if the process is about to exit before `close`. */
  beforeExit(finish: () => Promise<void>): void {
    this.onBeforeExit = () => void finish().catch(() => {});
    process.once("beforeExit", this.onBeforeExit);
  }

  /** Call it once nothing more needs a thread. */
  close(): void {
    clearInterval(this.timer);
    process.off("beforeExit", this.onBeforeExit);
  }
}
