import { CorruptMemoryError, type Request, type RequestRings } from "#bindings";

/** One of an external scheduler's pairs of rings. Its requests are answered in order. */
export class RequestQueue {
  /** Requests taken and not answered. The reply ring has room for them all. */
  private unanswered = 0;
  /** The scheduler can change its memory at any time, so each field of a request is read once, into here. */
  private readonly head = { isCheck: false, flags: 0, maxWorkingSlot: 0, batchCount: 0, batchOffset: 0 };
  private hasHead = false;
  private isChecking = false;

  constructor(private readonly rings: RequestRings) {}

  get hasRequests(): boolean {
    return this.hasHead || this.rings.requests.pending() > 0;
  }

  /**
   * The next request, if it may be taken now. Checks and executions go to different workers, so a request waits for
   * those of the other kind before it.
   */
  peek(): Request | undefined {
    const { head, rings } = this;
    if (!this.hasRequests || rings.replies.room() <= this.unanswered) return undefined;
    if (!this.hasHead) {
      const request = rings.requests.next();
      if (request === undefined) throw new CorruptMemoryError("a request was published and taken back");
      head.isCheck = request.isCheck;
      head.flags = request.flags;
      head.maxWorkingSlot = request.maxWorkingSlot;
      head.batchCount = request.batchCount;
      head.batchOffset = request.batchOffset;
      this.hasHead = true;
    }
    return this.unanswered === 0 || head.isCheck === this.isChecking ? head : undefined;
  }

  /** Takes the request that `peek` gave. */
  take(): void {
    this.rings.requests.release();
    this.hasHead = false;
    this.isChecking = this.head.isCheck;
    this.unanswered++;
  }

  /** Answers the oldest request. The scheduler sees that after `publish`. */
  answer(
    batch: { batchOffset: number; batchCount: number },
    code: number,
    responses: number,
    count: number,
  ): void {
    const reply = this.rings.replies.claim();
    if (reply === undefined) throw new CorruptMemoryError("a ring for replies lost room that it had");
    reply.isCheck = this.isChecking;
    reply.batchOffset = batch.batchOffset;
    reply.batchCount = batch.batchCount;
    reply.processedCode = code;
    reply.responsesOffset = responses;
    reply.responsesCount = count;
    this.unanswered--;
  }

  publish(): void {
    this.rings.replies.publish();
  }
}
