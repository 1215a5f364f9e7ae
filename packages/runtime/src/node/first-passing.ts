/** Binary search: the first number from `low` on that passes a monotonic test; `high` if none does. */
export function firstPassing(low: number, high: number, passes: (number: number) => boolean): number {
  while (low < high) {
    const middle = Math.floor((low + high) / 2);
    if (passes(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
