// Methods that change the chain without a transaction, for tests. Those that start with "surfnet_" take the
// parameters of Surfpool's methods of the same names.

import { type Account, Address } from "#bindings";
import type { Chain } from "../chain.js";
import { inContext } from "../encoding/context.js";
import { invalidParams, RpcError, RpcErrorCode } from "../protocol/errors.js";
import type { Method, Methods } from "../protocol/json-rpc.js";
import { Param } from "../protocol/params.js";
import type { ChainControl } from "./chain-control.js";
import { setTokenAccount } from "./token-cheatcode.js";

const HEX = /^([0-9a-f]{2})*$/i;
const HOUR_SECONDS = 3600n;
/** The highest that a ledger can name. */
const MAX_SLOT = 2 ** 52;
/** Real time is counted in milliseconds, in a double. */
const MAX_TIMESTAMP_MS = 2 ** 52;

function readData(data: Param): Uint8Array {
  const { value } = data;
  if (typeof value === "string" && HEX.test(value)) return Buffer.from(value, "hex");
  throw data.mustBe("a string of hexadecimal digits, two for each byte");
}

/** Fields that are left out keep their value. A new account gets the least balance that pays its rent. */
function accountUpdate(chain: Chain, update: Param): (current: Account | null) => Account {
  const { lamports, data, owner, executable, rentEpoch } = update.fields(
    "lamports",
    "data",
    "owner",
    "executable",
    "rentEpoch",
  );
  const bytes = data && readData(data);
  return (current) => ({
    lamports:
      lamports?.u64() ?? current?.lamports ?? BigInt(chain.rentExemptMinimum(bytes?.length ?? 0) || 1),
    data: bytes ?? current?.data ?? new Uint8Array(0),
    owner: owner?.address() ?? current?.owner ?? Address.SYSTEM_PROGRAM,
    executable: executable?.flag() ?? current?.executable ?? false,
    rentEpoch: rentEpoch?.u64() ?? current?.rentEpoch ?? 2n ** 64n - 1n,
  });
}

async function travel(chain: Chain, control: ChainControl, config: Param): Promise<void> {
  if (!config.optional) return control.setTime((now) => now + HOUR_SECONDS);
  const names = ["absoluteSlot", "absoluteEpoch", "absoluteTimestamp"] as const;
  const given = config.fields(...names);
  if (Object.keys(given).length !== 1) throw config.mustBe(`an object with one of ${names.join(", ")}`);
  const { absoluteSlot, absoluteEpoch, absoluteTimestamp } = given;
  const past = (what: string, target: unknown, current: unknown): RpcError =>
    invalidParams(`Cannot travel to past ${what}: target=${target}, current=${current}`);
  if (absoluteTimestamp) {
    const target = BigInt(absoluteTimestamp.integer(0, MAX_TIMESTAMP_MS));
    return control.setTime((now) => {
      if (target / 1000n < now) throw past("timestamp (in milliseconds)", target, now * 1000n);
      return target / 1000n;
    });
  }
  const unit = absoluteEpoch ? chain.slotsPerEpoch : 1;
  const target = ((absoluteEpoch ?? absoluteSlot) as Param).integer(0, Math.floor(MAX_SLOT / unit));
  const current = Math.floor(chain.confirmed.slot / unit);
  if (target < current) throw past(absoluteEpoch ? "epoch" : "slot", target, current);
  if (target > current) await control.warpTo(target * unit);
}

/** What the chain refuses is the caller's fault. */
function toldToCaller(error: Error & { code?: unknown }): never {
  const isRefusal = error.code === "ERR_INVALID_ARGUMENT" || error.code === "ERR_INVALID_STATE";
  throw isRefusal ? invalidParams(error.message) : error;
}

/** Without `control`, each says how to turn them on. */
export function cheatcodeMethods(
  chain: Chain,
  control: ChainControl | undefined,
  getEpochInfo: Method,
): Methods {
  async function run<T>(work: (control: ChainControl) => Promise<T>): Promise<T> {
    if (control) return work(control).catch(toldToCaller);
    throw new RpcError(RpcErrorCode.METHOD_NOT_FOUND, "Method not found: it needs `pack serve --cheatcodes`");
  }
  const change = async (work: (control: ChainControl) => Promise<void>): Promise<object> => {
    await run(work);
    return inContext(chain.confirmed.slot, null);
  };
  return {
    surfnet_setAccount: (pubkey, update) =>
      change((control) => {
        const [address, apply] = [pubkey.address(), accountUpdate(chain, update)];
        return control.update([address], ([current]) => [apply(current)]);
      }),

    surfnet_setTokenAccount: (owner, mint, update, program) =>
      change((control) => setTokenAccount(chain, control, { owner, mint, update, program })),

    async surfnet_timeTravel(config) {
      await run((control) => travel(chain, control, config));
      return getEpochInfo(new Param(undefined, "the configuration"));
    },

    ringpack_snapshot: () => run((control) => control.snapshot()),

    ringpack_restore: (id) => change((control) => control.restore(id.integer())),
  };
}
