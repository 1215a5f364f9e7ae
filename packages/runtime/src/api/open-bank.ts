import { typeError } from "#bindings";
import { type Bank, createBank } from "#worker";
import { hasClones } from "../cloning/clone-lists.js";
import type { ClusterSource } from "../cloning/cluster-source.js";
import type { CheckedOptions } from "./options.js";

/** A runtime's first bank, and the cluster that it starts from, if there is one. The caller closes that. */
export async function openBank(options: CheckedOptions): Promise<{ bank: Bank; source?: ClusterSource }> {
  const { url, signal } = options;
  if (url === undefined) {
    if (options.fork || hasClones(options))
      throw typeError("to fork or clone, give url, the cluster to fetch from");
    return { bank: await createBank(options) };
  }
  const { ClusterSource } = await import("../cloning/cluster-source.js");
  const source = new ClusterSource({ ...options, url });
  const close = (): void => source.close();
  signal?.addEventListener("abort", close);
  try {
    const { start, clones } = await source.start(options);
    const bank = await createBank(start);
    for (const [address, account] of clones)
      if (bank.getAccount(address) === null) bank.setAccount(address, account);
    return { bank, source };
  } catch (error) {
    close();
    throw signal?.aborted ? signal.reason : error;
  } finally {
    signal?.removeEventListener("abort", close);
  }
}
