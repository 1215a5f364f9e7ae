// Syscalls whose pointers and lengths are mostly valid, and otherwise at the edge of a region or beyond it.
import { range, seeded } from "../../../worker/test/support/chain.js";
import { payer } from "./comparison.js";
import { ABIS, account, FREE, HEAP, HEAP_END, INFOS, inputEnd, PROGRAM, RESULT, STACK } from "./script.js";
import { A, B, C, derived, run, writable } from "./script-chain.js";

/** A letter for each argument: p is a pointer, n a length, s a list of slices, and c their count. */
const SIGNATURES = Object.entries({
  sol_memcpy_: "ppn",
  sol_memmove_: "ppn",
  sol_memset_: "pnn",
  sol_memcmp_: "ppnp",
  sol_log_: "pn",
  sol_log_pubkey: "p",
  sol_log_data: "sc",
  sol_panic_: "pnnn",
  sol_sha256: "scp",
  sol_create_program_address: "scpp",
  sol_try_find_program_address: "scppp",
  sol_get_clock_sysvar: "p",
  sol_set_return_data: "pn",
  sol_get_return_data: "pnp",
});
const WINDOW_BYTES = 400;
const SIGNERS = [derived(A, ["seed"]).seeds];

/** Runs one transaction, and returns its result. Fails if that differs from LiteSVM's. */
export function runRandomSyscalls(chain, seed) {
  const { below, pick } = seeded(seed);
  const edges = [0, PROGRAM, PROGRAM + 512, STACK, STACK + 4096, STACK + 8192, HEAP_END, 2 ** 35];
  function pointer() {
    const distance = pick([0, 1, 4, 8, 16, 32, 33, 40]);
    if (below(8) > 0) return pick([FREE, FREE, STACK]) + 8 * below(32);
    return pick([
      pick(edges) - distance,
      pick(edges) - distance,
      inputEnd(-distance),
      account(0).data(distance),
      FREE + distance,
    ]);
  }
  const length = () =>
    below(20) > 0 ? below(34) : pick([250, 1024, 1025, 4096, 2 ** 31, 2 ** 32, 2 ** 32 + 1, -1]);

  /** A valid call, with one word of its arguments or of what they point to changed. */
  function damagedCall(script) {
    const abi = pick(ABIS);
    const callee = run(C, [writable(payer), C], (inner) => inner.digest());
    function change({ address, metas, operands }) {
      const value = pick([pointer, length])();
      if (below(4) === 0) operands[below(5)] = value;
      else script.store(pick([address, metas, INFOS[abi], operands[3]]) + 8 * below(7), value);
    }
    script.invoke(abi, callee, { signers: SIGNERS, change });
  }

  return chain.send(
    run(pick([A, B]), [writable(payer), C], (script) => {
      script
        .write(
          FREE,
          range(WINDOW_BYTES, () => below(128)),
        )
        .call("sol_set_return_data", HEAP, 20);
      const slices = () => script.words(...range(3, () => [pointer(), length()]).flat());
      const makers = { p: pointer, n: length, s: slices, c: () => below(4) };
      for (const _ of range(1 + below(3))) {
        const [name, letters] = pick(SIGNATURES);
        if (below(6) === 0) damagedCall(script);
        else script.call(name, ...[...letters].map((letter) => makers[letter]()));
        script.print(RESULT);
      }
      script
        .digest(FREE, WINDOW_BYTES)
        .digest(STACK, 4096)
        .digest(HEAP_END - 64, 64)
        .digest();
    }),
  );
}
