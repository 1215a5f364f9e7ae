/** A shared promise that is created only when someone awaits it. */
export class Gate {
  private promise: Promise<void> | undefined = undefined;
  private resolve: (() => void) | undefined = undefined;

  get isAwaited(): boolean {
    return this.promise !== undefined;
  }

  wait(): Promise<void> {
    this.promise ??= new Promise((resolve) => (this.resolve = resolve));
    return this.promise;
  }

  open(): void {
    this.promise = undefined;
    this.resolve?.();
  }
}
