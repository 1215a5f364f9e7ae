/** Transactions in order, each with the time at which it was given to the client. A ring that grows. */
export class Backlog {
  #transactions: (Uint8Array | undefined)[] = new Array(16);
  #times = new Float64Array(16);
  #head = 0;
  length = 0;

  /** `index` must be below `length`, here and in `timeAt`. */
  at(index: number): Uint8Array {
    return this.#transactions[this.#slot(index)] as Uint8Array;
  }

  timeAt(index: number): number {
    return this.#times[this.#slot(index)];
  }

  push(transaction: Uint8Array, time: number): void {
    if (this.length === this.#times.length) this.#grow();
    this.#store(this.length++, transaction, time);
  }

  unshift(transaction: Uint8Array, time: number): void {
    if (this.length === this.#times.length) this.#grow();
    this.#head = this.#slot(-1);
    this.length++;
    this.#store(0, transaction, time);
  }

  /** Removes the first `count`, and returns `count`. */
  remove(count: number): number {
    for (let index = 0; index < count; index++) this.#transactions[this.#slot(index)] = undefined;
    this.#head = this.#slot(count);
    this.length -= count;
    return count;
  }

  /** Removes those given before `time`, and returns how many they were. */
  removeBefore(time: number): number {
    let count = 0;
    while (count < this.length && this.timeAt(count) < time) count++;
    return this.remove(count);
  }

  #slot(index: number): number {
    return (this.#head + index) & (this.#times.length - 1);
  }

  #store(index: number, transaction: Uint8Array, time: number): void {
    this.#transactions[this.#slot(index)] = transaction;
    this.#times[this.#slot(index)] = time;
  }

  #grow(): void {
    const transactions = new Array<Uint8Array | undefined>(2 * this.length);
    const times = new Float64Array(2 * this.length);
    for (let index = 0; index < this.length; index++) {
      transactions[index] = this.at(index);
      times[index] = this.timeAt(index);
    }
    this.#transactions = transactions;
    this.#times = times;
    this.#head = 0;
  }
}
