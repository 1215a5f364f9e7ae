const NEVER_MS = 2 ** 31 - 1;

/** Keeps the process alive while a call is in progress. A runtime's threads do not, so that an idle one lets it exit. */
export class KeepAlive {
  private readonly timer = setInterval(() => {}, NEVER_MS).unref();
  private calls = 0;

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

  /** Call it once nothing more needs a thread. */
  close(): void {
    clearInterval(this.timer);
  }
}
