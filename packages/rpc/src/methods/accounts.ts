import type { Chain } from "../chain.js";
import { AccountEncoder } from "../encoding/account-encoder.js";
import { readFilters } from "../encoding/account-filters.js";
import { listAccounts } from "../encoding/account-lists.js";
import { commitmentOf, readState } from "../encoding/context.js";
import { RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Methods } from "../protocol/json-rpc.js";
import { Limit } from "../protocol/limits.js";

const MAX_DATA_BYTES = 10 * 1024 * 1024;

export const accountMethods = (chain: Chain): Methods => ({
  getBalance: (address, config) =>
    readState(chain, config, (state) => state.account(address.address())?.lamports ?? 0),

  async getAccountInfo(given, config) {
    const address = given.address();
    const encoder = await AccountEncoder.of(config, "binary");
    return readState(chain, config, (state) => encoder.one(address, state.account(address), state));
  },

  async getMultipleAccounts(list, config) {
    const addresses = list.items(Limit.MULTIPLE_ACCOUNTS).map((address) => address.address());
    const encoder = await AccountEncoder.of(config, "base64");
    return readState(chain, config, (state) => encoder.many(addresses, state));
  },

  async getProgramAccounts(program, config) {
    const [owner, filter] = [program.address(), readFilters(config)];
    const encoder = await AccountEncoder.of(config, "binary");
    commitmentOf(chain, config);
    return listAccounts(chain, { owner, filter, encoder, withContext: config.get("withContext").flag() });
  },

  getMinimumBalanceForRentExemption(size, config) {
    commitmentOf(chain, config);
    if (size.large() > MAX_DATA_BYTES) throw new RpcError(RpcErrorCode.INVALID_REQUEST, "Invalid request");
    return chain.rentExemptMinimum(size.large());
  },
});
