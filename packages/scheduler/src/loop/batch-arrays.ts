import { type Allocator, MAX_TRANSACTIONS_PER_MESSAGE, type PackSession, TransactionRegion } from "#bindings";

const ARRAY_BYTES = MAX_TRANSACTIONS_PER_MESSAGE * TransactionRegion.SIZE;

/**
 * Allocates the arrays of regions that batches are sent in. All have one size, so the allocator always keeps a slab for
 * them: even when transactions fill the arena, they can still be sent and then freed.
 */
export class BatchArrays {
  private readonly allocator: Allocator;
  private readonly region: TransactionRegion;

  constructor(session: PackSession) {
    this.allocator = session.allocator;
    this.region = new TransactionRegion(session.arena.buffer);
    const first = this.allocate();
    if (first >= 0) this.allocator.free(first);
  }

  /** -1 when the arena is full. */
  allocate(): number {
    return this.allocator.allocate(ARRAY_BYTES);
  }

  free(array: number): void {
    this.allocator.free(array);
  }

  write(array: number, index: number, offset: number, length: number): void {
    const region = this.region.at(array + index * TransactionRegion.SIZE);
    region.transactionOffset = offset;
    region.transactionLength = length;
  }
}
