import { CheckResponse, KEY_SIZE, MAX_CHECKS_PER_MESSAGE, ProcessedCode, type Request } from "#bindings";
import { resolvedCount } from "#scheduler";
import { type ForwardedRequest, Source, WorkerProxy } from "./worker-proxy.js";

export class CheckProxy extends WorkerProxy {
  protected readonly maxCount = this.context.theirs.checkFormat.maxCount;
  protected readonly maxPart = MAX_CHECKS_PER_MESSAGE;
  protected readonly responseBytes = CheckResponse.SIZE;
  private readonly response = new CheckResponse(this.context.own.arena.buffer);

  protected admit(forwarded: ForwardedRequest, { maxWorkingSlot }: Request): number {
    const { members, count } = forwarded;
    // What cannot be executed yet can still be checked.
    for (let index = 0; index < count; index++)
      if (members[index].source === Source.OWN) members[index].refusal = 0;
    if (count > 0 && this.context.slot > maxWorkingSlot) {
      forwarded.code = ProcessedCode.MAX_WORKING_SLOT_EXCEEDED;
      this.release(forwarded);
    }
    return Infinity;
  }

  protected record({ members, count }: ForwardedRequest): void {
    for (let index = 0; index < count; index++) {
      const { source, offset, response } = members[index];
      if (source === Source.DELIVERED && response >= 0)
        this.context.table.checked(offset, this.response.at(response));
    }
  }

  protected copyResponses({ members, count }: ForwardedRequest): number {
    const { table, theirs } = this.context;
    const { checkFormat } = theirs;
    const copy = table.allocate(count * checkFormat.responseBytes);
    for (let index = 0; index < count; index++) {
      const response = this.response.at(members[index].response);
      const { resolvedOffset } = response;
      const keys = resolvedCount(response);
      if (keys > 0) response.resolvedOffset = table.copy(resolvedOffset, keys * KEY_SIZE);
      checkFormat.write(response, copy + index * checkFormat.responseBytes);
      response.resolvedOffset = resolvedOffset;
    }
    return copy;
  }

  protected discard(responseOffset: number): void {
    const response = this.response.at(responseOffset);
    if (resolvedCount(response) > 0) this.context.own.allocator.free(response.resolvedOffset);
  }
}
