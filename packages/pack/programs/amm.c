// A constant-product market maker: the program of the `swaps` workload. `node scripts/amm/build.js` builds it.
//
// Its one instruction swaps one token of a pool's pair for the other. The fee rises with the volatility of the pool's
// last 256 prices, and stays in the vaults. No instruction creates a pool: a ledger starts with them.
// generate/amm.ts writes the layouts that this file reads.
#include "sbpf.h"
#include "u128.h"

#define OBSERVATIONS 256
/** Prices are in token 1 per token 0, with 32 fractional bits. */
#define PRICE_ONE (1ull << 32)
/** An observation's volume is capped, so that the sum of all fits 64 bits. */
#define MAX_VOLUME (U64_MAX / OBSERVATIONS)

// Fees are in parts per million of the input.
#define MILLION 1000000
#define BASE_FEE 3000
#define MAX_VOLATILITY_FEE 7000

#define TOKEN_ACCOUNT_SIZE 165
#define TOKEN_TRANSFER 3

/** Returned as custom program errors. They start above the Token program's, which a failed CPI passes on. */
enum Error { SLIPPAGE = 6000, BAD_INSTRUCTION, BAD_ACCOUNT, NOT_OWNER, OUT_OF_RANGE };

/** The instruction's accounts, all different. */
enum { TRADER, POOL, AUTHORITY, SOURCE, DESTINATION, VAULT_IN, VAULT_OUT, TOKEN_PROGRAM, ACCOUNT_COUNT };

typedef struct {
  u64 amount_in;
  u64 minimum_out;
} Swap;

/** The price after a swap, and the swap's size in token 0. */
typedef struct {
  u64 slot;
  u64 price;
  u64 volume;
} Observation;

typedef struct {
  Key mints[2];
  Key vaults[2];
  /** With the mints, the seeds of the authority: a PDA that owns the vaults, and is the traders' delegate. */
  u8 bump;
  u64 swap_count;
  /** A ring that is always full. The oldest is at `swap_count % OBSERVATIONS`. */
  Observation observations[OBSERVATIONS];
} Pool;

/** The first fields of an SPL Token account. */
typedef struct {
  Key mint;
  Key owner;
  u64 amount;
} TokenAccount;

/** The base fee, plus the mean absolute deviation of the observed prices as a share of their mean, both by volume. */
INLINE u64 current_fee(const Pool *pool) {
  const Observation *end = pool->observations + OBSERVATIONS;
  u64 volume = 0;
  u128 prices = {0, 0};
  for (const Observation *seen = pool->observations; seen != end; seen++) {
    volume += seen->volume;
    prices = add(prices, multiply(seen->price, seen->volume));
  }
  u64 mean = divide(prices, volume);

  u128 deviations = {0, 0};
  for (const Observation *seen = pool->observations; seen != end; seen++) {
    u64 distance = seen->price > mean ? seen->price - mean : mean - seen->price;
    deviations = add(deviations, multiply(distance, seen->volume));
  }
  u64 volatility = multiply_divide(divide(deviations, volume), MILLION, mean);
  return BASE_FEE + min(volatility, MAX_VOLATILITY_FEE);
}

INLINE void observe(Pool *pool, u64 reserve_0, u64 reserve_1, u64 volume) {
  Clock clock;
  sol_get_clock_sysvar(&clock);
  Observation *oldest = &pool->observations[pool->swap_count++ % OBSERVATIONS];
  oldest->slot = clock.slot;
  oldest->price = multiply_divide(reserve_1, PRICE_ONE, reserve_0);
  oldest->volume = min(volume, MAX_VOLUME);
}

/** Calls the Token program, with the authority's signature. A failure there ends the transaction. */
OWN_FRAME void transfer(Account **accounts, Account *from, Account *to, u64 amount) {
  const Pool *pool = (const Pool *)accounts[POOL]->data;
  struct __attribute__((packed)) {
    u8 tag;
    u64 amount;
  } data = {TOKEN_TRANSFER, amount};
  AccountMeta metas[] = {{&from->key, 1, 0}, {&to->key, 1, 0}, {&accounts[AUTHORITY]->key, 0, 1}};
  Instruction instruction = {&accounts[TOKEN_PROGRAM]->key, {metas, 3}, {&data, sizeof data}};
  AccountInfo infos[] = {info_of(from), info_of(to), info_of(accounts[AUTHORITY])};
  Slice seeds[] = {{&pool->mints[0], sizeof(Key)}, {&pool->mints[1], sizeof(Key)}, {&pool->bump, 1}};
  Slice signer = {seeds, 3};
  sol_invoke_signed_c(&instruction, infos, 3, &signer, 1);
}

u64 entrypoint(u8 *input) {
  Account *accounts[ACCOUNT_COUNT];
  Call call;
  if (!read_input(input, accounts, ACCOUNT_COUNT, &call)) return BAD_ACCOUNT;
  if (call.data.length != sizeof(Swap)) return BAD_INSTRUCTION;
  const Swap *swap = call.data.start;

  if (!same_key(&accounts[POOL]->owner, call.program) || accounts[POOL]->data_length != sizeof(Pool))
    return BAD_ACCOUNT;
  Pool *pool = (Pool *)accounts[POOL]->data;
  u64 token_in = same_key(&accounts[VAULT_IN]->key, &pool->vaults[1]);
  if (!same_key(&accounts[VAULT_IN]->key, &pool->vaults[token_in]) ||
      !same_key(&accounts[VAULT_OUT]->key, &pool->vaults[1 - token_in]) ||
      !same_key(&accounts[VAULT_IN]->owner, &accounts[TOKEN_PROGRAM]->key) ||
      accounts[SOURCE]->data_length != TOKEN_ACCOUNT_SIZE)
    return BAD_ACCOUNT;
  // The authority can spend from any trader's account, so the Token program cannot make this check for us.
  const TokenAccount *source = (const TokenAccount *)accounts[SOURCE]->data;
  if (!accounts[TRADER]->is_signer || !same_key(&source->owner, &accounts[TRADER]->key)) return NOT_OWNER;

  u64 reserve_in = ((const TokenAccount *)accounts[VAULT_IN]->data)->amount;
  u64 reserve_out = ((const TokenAccount *)accounts[VAULT_OUT]->data)->amount;
  if (reserve_in == 0 || swap->amount_in > U64_MAX - reserve_in) return OUT_OF_RANGE;
  // Both divisions round in the pool's favour, so the product of the reserves never falls.
  u64 net_in = multiply_divide(swap->amount_in, MILLION - current_fee(pool), MILLION);
  u64 amount_out = multiply_divide(reserve_out, net_in, reserve_in + net_in);
  if (amount_out == 0 || amount_out < swap->minimum_out) return SLIPPAGE;

  transfer(accounts, accounts[SOURCE], accounts[VAULT_IN], swap->amount_in);
  transfer(accounts, accounts[VAULT_OUT], accounts[DESTINATION], amount_out);
  reserve_in += swap->amount_in;
  reserve_out -= amount_out;
  if (token_in == 0) observe(pool, reserve_in, reserve_out, swap->amount_in);
  else observe(pool, reserve_out, reserve_in, amount_out);
  return 0;
}
