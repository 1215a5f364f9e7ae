// The API refuses an account that would have no effect. A ledger gets a warning instead, since older ones hold such
// accounts, and their state hashes cover them.

import { type Account, Address } from "#bindings";
import { describePlace, type Place, printWarning } from "#ledger";
import { decodeClock, requireReplaceable } from "#worker";

/** Every reserved address ends so, which saves decoding the others twice. */
const RESERVED_SUFFIX = "111111";

export function warnIfIgnored(place: Place, address: string, account: Account): void {
  if (!address.endsWith(RESERVED_SUFFIX)) return;
  try {
    requireReplaceable(address, account);
  } catch (error) {
    printWarning(
      `${describePlace(place)}: ${(error as Error).message}; transactions will not see this record`,
    );
  }
}

/** For a starting account, which cannot take the chain to another slot. */
export function warnOfLaterClock(
  record: Place & { address: string; account: Account },
  firstSlot: number,
): void {
  const clock = record.address === Address.CLOCK_SYSVAR ? decodeClock(record.account.data) : undefined;
  if (clock === undefined || clock.slot <= firstSlot) return;
  printWarning(
    `${describePlace(record)}: the Clock names slot ${clock.slot}, but the chain starts in slot ${firstSlot}; to start there, give the header that "slot"`,
  );
}
