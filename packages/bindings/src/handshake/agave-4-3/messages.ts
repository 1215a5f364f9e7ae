// The messages of bindings 5 that differ from those of bindings 6.
import { MAINNET_LIMITS } from "../../fees/block-limits.js";
import { PackToWorker, WorkerToPack } from "../../messages/batches.js";
import { copyFields, Message } from "../../messages/message.js";
import type { Progress } from "../../messages/progress.js";
import type { CheckResponse } from "../../messages/responses.js";

/** Bit 0 of a request's flags. The flags of bindings 6 follow it. */
const EXECUTE = 1;
/** `CheckFlags.CALCULATE_SCHEDULING_DETAILS`, which bindings 5 lacks. */
const UNKNOWN_CHECK = 8;
const ALL_FLAGS = 0xffff;

/** Both kinds of request share one ring, and the layout of `PackToWorker`. Setting the flags makes it one to execute. */
export class Request5 extends PackToWorker {
  get isCheck(): boolean {
    return (super.flags & EXECUTE) === 0;
  }

  override get flags(): number {
    const flags = super.flags >> 1;
    return flags & UNKNOWN_CHECK ? ALL_FLAGS : flags;
  }
  override set flags(value: number) {
    super.flags = (value << 1) | EXECUTE;
  }
}

/** Setting the flags makes it a check, which may be made in any slot. */
export class CheckRequest5 extends PackToWorker {
  override get flags(): number {
    return super.flags >> 1;
  }
  override set flags(value: number) {
    super.flags = value << 1;
    this.maxWorkingSlot = Infinity;
  }
}

/** A tag for the kind of the responses comes before their count. */
export class Reply5 extends WorkerToPack {
  get isCheck(): boolean {
    return this.view.getUint8(this.byteOffset + 24) === 1;
  }
  set isCheck(value: boolean) {
    this.view.setUint8(this.byteOffset + 24, Number(value));
  }

  override get responsesCount(): number {
    return this.view.getUint8(this.byteOffset + 25);
  }
  override set responsesCount(value: number) {
    this.view.setUint8(this.byteOffset + 25, value);
  }
}

/** The runs of bytes that two layouts have in common: where in the old, where in the new, and how many. */
type CommonRuns = readonly (readonly [old: number, today: number, length: number])[];

/** A struct that is only ever copied to or from its counterpart in bindings 6. */
abstract class ShorterMessage<M extends Message> extends Message {
  protected abstract readonly runs: CommonRuns;

  copyFrom(other: M): this {
    for (const [old, today, length] of this.runs) copyFields(this, old, other, today, length);
    return this;
  }

  /** Leaves the other fields as they are. */
  copyTo(other: M): M {
    for (const [old, today, length] of this.runs) copyFields(other, today, this, old, length);
    return other;
  }
}

/** It has no budget for allocated bytes, and no length of the slot. */
export class Progress5 extends ShorterMessage<Progress> {
  static readonly SIZE = 80;
  protected readonly runs: CommonRuns = [
    [0, 0, 48],
    [48, 56, 32],
  ];

  override copyTo(other: Progress): Progress {
    other.remainingAllocatedBytes = MAINNET_LIMITS.allocatedBytes;
    return super.copyTo(other);
  }
}

/** It has no scheduling details. */
export class CheckResponse5 extends ShorterMessage<CheckResponse> {
  static readonly SIZE = 64;
  protected readonly runs: CommonRuns = [
    [0, 0, 4],
    [8, 8, 8],
    [16, 48, 48],
  ];
}
