import { decline } from "../decline.js";
import {
  Areas,
  Cell,
  FRAME_BYTES,
  frameStride,
  HEAP_BYTES,
  MAX_FRAMES,
  Region,
  STACK_BYTES,
} from "./layout.js";
import type { VmMemory } from "./vm-memory.js";

/** A program's read-only data, once it is in the VM's memory. */
export interface ReadOnlyRange {
  readonly region: number;
  readonly start: number;
  readonly length: number;
  readonly host: number;
}

/**
 * The regions of the program that runs at one level of the instruction stack. Only one is mapped at a time. Whatever it
 * maps has been zeroed or written for this invocation, so a program sees nothing that another left.
 */
export class AddressSpace {
  readonly stack: number;
  /** The host address and the length of the input. */
  input = 0;
  inputLength = 0;
  private readonly heap: number;
  private heapLength = 0;
  private readOnly: ReadOnlyRange = { region: 0, start: 0, length: 0, host: 0 };
  private stride = 0;
  private enteredFrames = 0;
  private zeroedFrames = 0;

  constructor(
    private readonly memory: VmMemory,
    level: number,
  ) {
    this.stack = Areas.STACKS.start + level * STACK_BYTES;
    this.heap = Areas.HEAPS.start + level * HEAP_BYTES;
  }

  /** Prepares it for an invocation whose input has been written. */
  reset(version: number, readOnly: ReadOnlyRange, heapLength: number): void {
    this.readOnly = readOnly;
    this.heapLength = heapLength;
    this.stride = frameStride(version);
    this.enteredFrames = this.zeroedFrames = 0;
    this.memory.zero(this.heap, heapLength);
  }

  map(): void {
    const { memory, readOnly } = this;
    memory.map(readOnly.region, readOnly.start, readOnly.length, readOnly.host, false);
    memory.map(Region.HEAP, 0, this.heapLength, this.heap, true);
    memory.map(Region.INPUT, 0, this.inputLength, this.input, true);
    this.mapFrames(0);
  }

  unmap(): void {
    const { memory, readOnly } = this;
    memory.unmap(readOnly.region, readOnly.start, readOnly.length);
    memory.unmap(Region.HEAP, 0, this.heapLength);
    memory.unmap(Region.INPUT, 0, this.inputLength);
    memory.unmap(Region.STACK, 0, this.zeroedFrames * this.stride);
  }

  /** Called as the program first reaches a depth. Zeroing the whole stack in advance would take longer than most runs. */
  enterFrame(): void {
    if (++this.enteredFrames > MAX_FRAMES) decline("PROGRAM_FAULT");
    const first = this.zeroedFrames;
    // Without gaps, a function can pass arguments in its callee's frame.
    const wanted = this.hasGaps ? this.enteredFrames : Math.min(this.enteredFrames + 1, MAX_FRAMES);
    for (; this.zeroedFrames < wanted; this.zeroedFrames++)
      this.memory.zero(this.stack + this.zeroedFrames * this.stride, FRAME_BYTES);
    this.mapFrames(first);
  }

  private get hasGaps(): boolean {
    return this.stride > FRAME_BYTES;
  }

  private mapFrames(first: number): void {
    const { memory, stack, stride } = this;
    if (this.hasGaps) {
      for (let frame = first; frame < this.zeroedFrames; frame++)
        memory.map(Region.STACK, frame * stride, FRAME_BYTES, stack + frame * stride, true);
    } else memory.map(Region.STACK, 0, this.zeroedFrames * stride, stack, true);
    memory.words[Cell.DEEPEST_FRAME >>> 2] = stack + (this.enteredFrames - 1) * stride;
  }
}
