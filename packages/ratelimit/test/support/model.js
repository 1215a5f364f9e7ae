/** The reference model of a bucket, for one thread: a level that gains each whole token as it falls due. Exact, in BigInt. */
export class ModelBucket {
  /** The rate is `tokens` every `everyMs`. Times are whole milliseconds since creation. */
  constructor({ initial, max, tokens, everyMs }) {
    Object.assign(this, { held: BigInt(initial), max, tokens, everyMs, minted: 0n });
  }

  copy() {
    return Object.assign(Object.create(ModelBucket.prototype), this);
  }

  at(time) {
    const minted = (BigInt(time) * BigInt(this.tokens)) / BigInt(this.everyMs);
    this.add(minted - this.minted);
    this.minted = minted;
    return this;
  }

  add(count) {
    this.held += BigInt(count);
    if (this.held > this.max) this.held = BigInt(this.max);
  }

  level() {
    return Number(this.held);
  }

  consume(count) {
    return count <= this.held && this.consumeUpTo(count) === count;
  }

  consumeUpTo(count) {
    const taken = Math.min(count, this.level());
    this.held -= BigInt(taken);
    return taken;
  }
}
