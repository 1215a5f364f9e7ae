/** Submissions that found no room. They are retried in order, and later ones must queue behind them. */
export class SubmitQueue {
  /** Resolves once everything queued so far has been accepted. */
  flushed: Promise<void> = Promise.resolve();
  private size = 0;
  /** The attempts that share the latest `flushed`, until their turn comes. */
  private batch: (() => boolean)[] | undefined = undefined;

  /** @param room resolves when it is worth trying again */
  constructor(private readonly room: () => Promise<void>) {}

  get isEmpty(): boolean {
    return this.size === 0;
  }

  /** Calls `attempt`, after those before it, until it returns true. */
  push(attempt: () => boolean): Promise<void> {
    if (this.batch === undefined) {
      const batch: (() => boolean)[] = [];
      this.batch = batch;
      this.flushed = this.flushed.then(() => this.flush(batch));
    }
    this.batch.push(attempt);
    this.size++;
    return this.flushed;
  }

  /** Makes all submissions queue until `resume` resolves. The queue must be empty. */
  pauseUntil(resume: Promise<void>): void {
    this.size++;
    this.flushed = resume.then(() => void this.size--);
  }

  private async flush(batch: (() => boolean)[]): Promise<void> {
    this.batch = undefined;
    for (const attempt of batch) {
      while (!attempt()) await this.room();
      this.size--;
    }
  }
}
