import { describePlace, type Warn } from "#ledger";
import type { RpcClient } from "#tpu";
import type { Signed } from "./sendable.js";

const SAMPLES = 16;

/** A TPU port gives no reasons, so this simulates a sample of what did not land and warns once of each cause. */
export async function explainLosses(rpc: RpcClient, lost: readonly Signed[], warn: Warn): Promise<void> {
  const step = Math.ceil(lost.length / SAMPLES);
  const sample = lost.filter((_, index) => index % step === 0);
  const causes = await Promise.all(sample.map(({ bytes }) => findCause(rpc, bytes)));
  for (const [index, cause] of causes.entries()) {
    if (causes.indexOf(cause) === index)
      warn(`${describePlace(sample[index].place)}: did not land; ${cause}`);
  }
}

async function findCause(rpc: RpcClient, bytes: Uint8Array): Promise<string> {
  const config = { encoding: "base64", sigVerify: true, commitment: "processed" };
  const params = [Buffer.from(bytes).toString("base64"), config];
  try {
    const { err } = (await rpc.call("simulateTransaction", params, isSimulation)).value;
    if (err) return `simulating it gives ${JSON.stringify(err)}`;
    return "it simulates well, so it was lost on the way or is still waiting: try a longer --wait-ms";
  } catch (error) {
    return (error as Error).message;
  }
}

function isSimulation(result: unknown): result is { value: { err: unknown } } {
  return (result as { value?: { err?: unknown } } | null)?.value?.err !== undefined;
}
