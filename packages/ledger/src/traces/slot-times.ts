// When a slot began, by the marks of a trace. A validator marks only the start of each block that it leads, and names
// that block's parent. Other slots are counted from the nearest mark.

const MAINNET_SLOT_MS = 400;

export interface SlotMark {
  /** The parent's slot plus one. */
  readonly slot: number;
  readonly timeMs: number;
}

/** The median time between the marks of consecutive slots. */
function slotLength(marks: readonly SlotMark[]): number {
  const lengths = marks
    .slice(1)
    .flatMap((mark, index) => (mark.slot === marks[index].slot + 1 ? mark.timeMs - marks[index].timeMs : []))
    .sort((first, second) => first - second);
  return lengths[lengths.length >> 1] ?? MAINNET_SLOT_MS;
}

/** `marks` are in the order of the trace, and there is at least one. */
export function startOfSlot(slot: number, marks: readonly SlotMark[]): number {
  const next = marks.findIndex((mark) => mark.slot >= slot);
  const after: SlotMark | undefined = marks[next];
  const before = next < 0 ? marks.at(-1) : marks[next - 1];
  const distance = (mark?: SlotMark): number => (mark ? Math.abs(mark.slot - slot) : Infinity);
  const nearest = (distance(after) <= distance(before) ? after : before) as SlotMark;
  const timeMs = nearest.timeMs + (slot - nearest.slot) * slotLength(marks);
  return Math.min(Math.max(timeMs, before?.timeMs ?? -Infinity), after?.timeMs ?? Infinity);
}
