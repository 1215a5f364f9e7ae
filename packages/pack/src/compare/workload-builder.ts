import {
  classifyKey,
  encodeBase58,
  KEY_SIZE,
  KnownProgram,
  reasonName,
  TransactionCost,
  TransactionView,
} from "#bindings";
import { arrivalOf, hashPrograms, type SimulatedTransaction, type SimulatedWorkload } from "#scheduler";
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

/** For a transaction, or a bundle's members: what is known of each, or why it is left out. Ask in file order. */
export type UsageSource = (sent: readonly Uint8Array[]) => (Executed | string)[];

/** Turns transactions into what the simulator takes, and keeps count of those it cannot. */
export class WorkloadBuilder {
  private readonly view = new TransactionView();
  private readonly cost = new TransactionCost();
  private readonly accounts = new Map<string, number>();
  private readonly transactions: SimulatedTransaction[] = [];
  private readonly leftOut = new Map<string, number>();
  private unmetered = 0;

  constructor(private readonly keepVotes: boolean) {}

  /** `arrival` is in microseconds from the start of the first slot. */
  add(sent: readonly (Executed | string)[], isBundle: boolean, arrival: number): void {
    const described = sent.map((each) => (typeof each === "string" ? each : this.describe(each, arrival)));
    const cause = described.find((member) => typeof member === "string");
    const members = described as SimulatedTransaction[];
    if (cause !== undefined) this.leftOut.set(cause, (this.leftOut.get(cause) ?? 0) + sent.length);
    else this.transactions.push(isBundle ? bundleOf(members) : members[0]);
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
    const transactions = this.transactions.sort((a, b) => arrivalOf(a) - arrivalOf(b));
    return { workload: { addresses: [...this.accounts.keys()], transactions }, notes };
  }

  /** The simulator's form of a transaction, or why it is left out. */
  private describe(
    { bytes, lookedUp, computeUnits, costUnits, fee }: Executed,
    arrival: number,
  ): SimulatedTransaction | string {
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
      arrival,
      fee: fee ?? cost.exactFee(),
      // Blocks from before today's rules can record more than today's estimate, which no worker would charge.
      actualCost: Math.min(cost.estimatedCost, costUnits ?? cost.actualCost(consumed, 1)),
      computeUnits: consumed,
    };
  }
}

/** A bundle is scheduled as one transaction with the locks and the sums of its members. */
function bundleOf(members: readonly SimulatedTransaction[]): SimulatedTransaction {
  const sum = (field: (member: SimulatedTransaction) => number) =>
    members.reduce((total, member) => total + field(member), 0);
  const writes = new Set(members.flatMap((member) => member.writes));
  const reads = new Set(members.flatMap((member) => member.reads).filter((account) => !writes.has(account)));
  const reward = sum((member) => member.reward);
  const estimatedCost = sum((member) => member.estimatedCost);
  return {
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
    arrival: members[0].arrival,
    fee: members.reduce((total, member) => total + member.fee, 0n),
    actualCost: sum((member) => member.actualCost),
    computeUnits: sum((member) => member.computeUnits),
  };
}
