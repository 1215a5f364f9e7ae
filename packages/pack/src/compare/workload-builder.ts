import {
  classifyKey,
  encodeBase58,
  KEY_SIZE,
  KnownProgram,
  reasonName,
  TransactionCost,
  TransactionView,
} from "#bindings";
import { hashPrograms, type SimulatedTransaction, type SimulatedWorkload } from "#scheduler";
import { count } from "../terminal/output.js";

/** A transaction, with what is known of its execution. */
export interface Executed {
  readonly bytes: Uint8Array;
  /** The addresses that its lookups resolve to, writable ones first. */
  readonly lookedUp: Uint8Array;
  readonly computeUnits?: number;
  readonly costUnits?: number;
  readonly fee?: bigint;
}

/** Turns transactions into what the simulator takes, and keeps count of those it cannot. */
export class WorkloadBuilder {
  private readonly view = new TransactionView();
  private readonly cost = new TransactionCost();
  private readonly accounts = new Map<string, number>();
  private readonly transactions: SimulatedTransaction[] = [];
  private readonly leftOut = new Map<string, number>();
  private unmetered = 0;

  constructor(private readonly keepVotes: boolean) {}

  add(transaction: Executed): void {
    const described = this.describe(transaction);
    if (typeof described === "string") this.leaveOut(described);
    else this.transactions.push(described);
  }

  /** A bundle is scheduled as one transaction with the locks and the sums of its members. */
  addBundle(bundle: readonly Executed[]): void {
    const described = bundle.map((member) => this.describe(member));
    const cause = described.find((member) => typeof member === "string");
    if (cause !== undefined) {
      this.leaveOut(cause, bundle.length);
      return;
    }
    const members = described as SimulatedTransaction[];
    const sum = (field: (member: SimulatedTransaction) => number) =>
      members.reduce((total, member) => total + field(member), 0);
    const writes = new Set(members.flatMap((member) => member.writes));
    const reads = new Set(
      members.flatMap((member) => member.reads).filter((account) => !writes.has(account)),
    );
    const reward = sum((member) => member.reward);
    const estimatedCost = sum((member) => member.estimatedCost);
    this.transactions.push({
      writes: [...writes],
      reads: [...reads],
      priority: Math.floor((reward * 1e6) / (estimatedCost + 1)),
      reward,
      estimatedCost,
      fixedCost: sum((member) => member.fixedCost),
      allocatedBytes: sum((member) => member.allocatedBytes),
      wireBytes: sum((member) => member.wireBytes),
      programsHash: sum((member) => member.programsHash) | 0,
      bundled: members.length,
      fee: members.reduce((total, member) => total + member.fee, 0n),
      actualCost: sum((member) => member.actualCost),
      computeUnits: sum((member) => member.computeUnits),
    });
  }

  leaveOut(cause: string, transactions = 1): void {
    this.leftOut.set(cause, (this.leftOut.get(cause) ?? 0) + transactions);
  }

  finish(): { workload: SimulatedWorkload; notes: string[] } {
    const notes: string[] = [];
    if (this.leftOut.size > 0) {
      const causes = [...this.leftOut].map(([cause, number]) => `${cause} (${count(number)})`);
      notes.push(`Left out beforehand: ${causes.join(", ")}.`);
    }
    if (this.unmetered > 0) {
      notes.push(`Assumed to use their whole compute limit, as none is recorded: ${count(this.unmetered)}.`);
    }
    return { workload: { addresses: [...this.accounts.keys()], transactions: this.transactions }, notes };
  }

  /** The simulator's form of a transaction, or why it is left out. */
  private describe({
    bytes,
    lookedUp,
    computeUnits,
    costUnits,
    fee,
  }: Executed): SimulatedTransaction | string {
    const { view, cost } = this;
    const reason = view.parse(bytes, 0, bytes.length) || view.resolve(lookedUp, 0) || cost.compute(view);
    if (reason !== 0) return reasonName(reason);
    if (view.isSimpleVote && !this.keepVotes) return "votes";

    const writes: number[] = [];
    const reads: number[] = [];
    for (let key = 0; key < view.keyCount; key++) {
      // Nothing can write a reserved key, so reading one needs no lock.
      if (classifyKey(view.keyBytes(key), view.keyOffset(key)) !== KnownProgram.OTHER) continue;
      const address = encodeBase58(view.keyBytes(key), view.keyOffset(key), KEY_SIZE);
      const account = this.accounts.get(address) ?? this.accounts.size;
      this.accounts.set(address, account);
      (view.isWritable(key) ? writes : reads).push(account);
    }
    if (computeUnits === undefined) this.unmetered++;
    const consumed = computeUnits ?? cost.computeUnitLimit;
    return {
      writes,
      reads,
      priority: cost.priority,
      reward: cost.reward,
      estimatedCost: cost.estimatedCost,
      fixedCost: cost.fixedCost,
      allocatedBytes: cost.allocatedBytes,
      wireBytes: bytes.length,
      programsHash: hashPrograms(view, 0),
      fee: fee ?? cost.exactFee(),
      // Blocks from before today's rules can record more than today's estimate, which no worker would charge.
      actualCost: Math.min(cost.estimatedCost, costUnits ?? cost.actualCost(consumed, 1)),
      computeUnits: consumed,
    };
  }
}
