// Finds a program's functions, and which registers each takes and returns. sBPF has no calling convention that a program
// must keep to: a callee sees every register, and its caller then sees r0 to r5 as the callee left them. So a function
// takes exactly the registers that are live at its start, and returns those that are live after some call to it.

import { decline } from "../decline.js";
import { type BasicBlocks, Ending, NONE } from "./basic-blocks.js";

/** r0 to r5. A return restores the others. */
const UNSAVED_REGISTERS = 0b111111;
// Real programs stay far below these bounds, which keep a hostile one from taking unbounded time.
/** Blocks that several functions reach are translated once for each. */
const MAX_COPIES_OF_CODE = 4;
const MAX_PASSES = 100;
/** Real programs have up to 1,500 for each megabyte. */
const MAX_FUNCTIONS = 30_000;

/** Sets of registers, one bit for each. */
export interface Convention {
  takes: number;
  returns: number;
}

export interface ProgramFunction extends Convention {
  readonly index: number;
  /** In reverse postorder, so the first is its entry, and only a loop goes to an earlier one. */
  blocks: Int32Array;
}

export class CallGraph {
  /** Those that can be reached, the entry point first. */
  readonly functions: ProgramFunction[] = [];
  /** What an indirect call passes and gets back, whichever function it reaches. */
  readonly indirect: Convention = { takes: 0, returns: 0 };
  private readonly byEntry = new Map<number, ProgramFunction>();

  constructor(readonly blocks: BasicBlocks) {
    this.endCallsThatNeverReturn();
    this.findFunctions();
    this.functions[0].returns = 1;
    const live = new Uint16Array(blocks.count);
    repeatWhileChanged(() => this.propagateLiveness(live));
  }

  functionAt(entry: number): ProgramFunction {
    let found = this.byEntry.get(entry);
    if (found === undefined) {
      if (this.functions.length === MAX_FUNCTIONS) decline("UNSUPPORTED_PROGRAM");
      found = { index: this.functions.length, blocks: Int32Array.of(entry), takes: 0, returns: 0 };
      this.functions.push(found);
      this.byEntry.set(entry, found);
    }
    return found;
  }

  /** Otherwise the code after a call to a panic handler would seem to use what that handler returns. */
  private endCallsThatNeverReturn(): void {
    const { count, endings, next, targets } = this.blocks;
    const reachesExit = new Uint8Array(count);
    repeatWhileChanged(() => {
      let changed = false;
      for (let block = count - 1; block >= 0; block--) {
        if (reachesExit[block] === 1) continue;
        let reaches = next[block] === NONE ? 0 : reachesExit[next[block]];
        if (endings[block] === Ending.EXIT) reaches = 1;
        else if (endings[block] === Ending.BRANCH) reaches |= reachesExit[targets[block]];
        else if (endings[block] === Ending.CALL) reaches &= reachesExit[targets[block]];
        reachesExit[block] = reaches;
        changed ||= reaches === 1;
      }
      return changed;
    });
    for (let block = 0; block < count; block++)
      if (endings[block] === Ending.CALL && reachesExit[targets[block]] === 0) next[block] = NONE;
  }

  private findFunctions(): void {
    const { count, entry, addressTaken, endings, next, targets, costs, executable } = this.blocks;
    for (const root of [entry, ...addressTaken]) this.functionAt(root);
    const visitedBy = new Int32Array(count).fill(NONE);
    const path = new Int32Array(count);
    const order = new Int32Array(count);
    let instructionsLeft = MAX_COPIES_OF_CODE * executable.instructions.count + 1000;
    // The list grows as calls are found.
    for (const each of this.functions) {
      const { index } = each;
      let first = count;
      path[0] = each.blocks[0];
      visitedBy[path[0]] = index;
      for (let depth = 0; depth >= 0; ) {
        const block = path[depth];
        // Visiting the taken branch first puts the other directly after this block.
        const isTargetNew = endings[block] === Ending.BRANCH && visitedBy[targets[block]] !== index;
        const successor = isTargetNew ? targets[block] : next[block];
        if (successor !== NONE && visitedBy[successor] !== index) {
          visitedBy[successor] = index;
          path[++depth] = successor;
          continue;
        }
        if (endings[block] === Ending.CALL) this.functionAt(targets[block]);
        instructionsLeft -= costs[block];
        order[--first] = block;
        depth--;
      }
      if (instructionsLeft < 0) decline("UNSUPPORTED_PROGRAM");
      each.blocks = order.slice(first);
    }
  }

  /** One pass over every function. `live` holds the registers that are live at the start of each block. */
  private propagateLiveness(live: Uint16Array): boolean {
    const { endings, next, targets, reads, writes, addressTaken } = this.blocks;
    const { indirect } = this;
    let changed = false;
    const widen = (convention: Convention, takes: number, returns: number): void => {
      changed ||= ((takes & ~convention.takes) | (returns & ~convention.returns)) !== 0;
      convention.takes |= takes;
      convention.returns |= returns;
    };
    for (const each of this.functions.toReversed()) {
      for (let position = each.blocks.length - 1; position >= 0; position--) {
        const block = each.blocks[position];
        const ending = endings[block];
        let after = next[block] === NONE ? 0 : live[next[block]];
        if (ending === Ending.EXIT) after = each.returns;
        else if (ending === Ending.BRANCH) after |= live[targets[block]];
        else if (ending === Ending.CALL || ending === Ending.INDIRECT_CALL) {
          const callee = ending === Ending.CALL ? this.functionAt(targets[block]) : indirect;
          widen(callee, 0, after & UNSAVED_REGISTERS);
          after = (after & ~UNSAVED_REGISTERS) | callee.takes;
        }
        const before = live[block] | reads[block] | (after & ~writes[block]);
        changed ||= before !== live[block];
        live[block] = before;
      }
      widen(each, live[each.blocks[0]], 0);
    }
    for (const entry of addressTaken) {
      widen(this.functionAt(entry), 0, indirect.returns);
      widen(indirect, this.functionAt(entry).takes, 0);
    }
    return changed;
  }
}

function repeatWhileChanged(pass: () => boolean): void {
  for (let passes = 0; pass(); passes++) if (passes === MAX_PASSES) decline("UNSUPPORTED_PROGRAM");
}
