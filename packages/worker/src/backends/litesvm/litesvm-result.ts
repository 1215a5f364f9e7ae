import { encodeBase58, type InnerInstruction, type TransactionError } from "#bindings";
import type { Metadata } from "../../litesvm/binding.js";
import type { ExecutionResult } from "../backend.js";

export class LiteSvmResult implements ExecutionResult {
  readonly computeUnits: number;

  /** @param laterLogs lines that Agave would add to LiteSVM's */
  constructor(
    readonly err: TransactionError | null,
    private readonly metadata: Metadata,
    readonly loadedBytes: number,
    private readonly laterLogs?: readonly string[],
  ) {
    this.computeUnits = Number(metadata.computeUnitsConsumed());
  }

  logs(): string[] {
    return this.metadata.logs().concat(this.laterLogs ?? []);
  }

  innerInstructions(): InnerInstruction[][] {
    return this.metadata.innerInstructions().map((calls) =>
      calls.map((call): InnerInstruction => {
        const instruction = call.instruction();
        const data = Buffer.from(instruction.data()).toString("base64");
        return [instruction.programIdIndex(), [...instruction.accounts()], data, call.stackHeight()];
      }),
    );
  }

  returnData(): ReturnType<ExecutionResult["returnData"]> {
    const returned = this.metadata.returnData();
    const data = returned.data();
    return data.length === 0
      ? undefined
      : { programAddress: encodeBase58(returned.programId()), data: new Uint8Array(data) };
  }
}
