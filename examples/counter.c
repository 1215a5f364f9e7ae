// The program that docs/guides/test-a-program.md tests. `node scripts/amm/build.js` builds counter.so from it.
//
// Its one instruction adds 1 to the u64 in its one account, which the program must own.
#include "../packages/pack/programs/sbpf.h"

/** Returned as a custom program error. */
enum Error { NOT_A_COUNTER = 1 };

u64 entrypoint(u8 *input) {
  Account *counter;
  Call call;
  if (!read_input(input, &counter, 1, &call)) return NOT_A_COUNTER;
  if (!same_key(&counter->owner, call.program) || counter->data_length != sizeof(u64)) return NOT_A_COUNTER;
  ++*(u64 *)counter->data;
  return 0;
}
