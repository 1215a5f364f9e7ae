import type { Chain } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { readFilters } from "../encoding/account-filters.js";
import { commitmentOf, readState } from "../encoding/context.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

const MAX_DATA_BYTES = 10 * 1024 * 1024;

export const accountMethods = (chain: Chain): Methods => ({
  getBalance: (address, config) =>
    readState(chain, config, (state) => state.account(address.address())?.lamports ?? 0),

  getAccountInfo(address, config) {
    const encoder = new AccountEncoder(config, "binary");
    return readState(chain, config, (state) => encoder.one(state.account(address.address()), state));
  },

  getMultipleAccounts(list, config) {
    const addresses = list.items(Limit.MULTIPLE_ACCOUNTS).map((address) => address.address());
    const encoder = new AccountEncoder(config, "base64");
    return readState(chain, config, (state) => encoder.many(addresses.map(state.account), state));
  },

  async getProgramAccounts(program, config) {
    const [owner, filter] = [program.address(), readFilters(config)];
    const encoder = new AccountEncoder(config, "binary");
    const result = await readState(chain, config, (state) =>
      encoder.keyed(state.accountsOwnedBy(owner, filter), state),
    );
    return config.get("withContext").flag() ? result : result.value;
  },

  getMinimumBalanceForRentExemption(size, config) {
    commitmentOf(chain, config);
    return chain.rentExemptMinimum(size.integer(0, MAX_DATA_BYTES));
  },
});
