// Random transactions for the scenes: valid or damaged, in every message version, alone or in bundles.
import { Address } from "#bindings";
import { u32, u64, wire } from "../../../../test/support/wire.js";
import { address, range, SOL, seeded, tableAccount, U64_MAX } from "../../../worker/test/support/chain.js";
import { dataAddressOf } from "../../../worker/test/support/programs.js";
import { MEMOS, NATIVE_MINT, rent, SCENES, STAKE_CONFIG, STAKE_HISTORY } from "./scenes.js";

export const FIRST_SLOT = 1000;
/** Damage adds up, so a scene's accounts serve only this many transactions or bundles. */
const ITEMS_PER_SCENE = 40;
const MAX_BYTES = 1232;

/** Whatever the runtime treats in a way of its own. */
const ODD_ADDRESSES = [
  ...[...Object.values(Address), ...MEMOS, NATIVE_MINT, STAKE_CONFIG, STAKE_HISTORY],
  ...[dataAddressOf(MEMOS[2]), "1nc1nerator11111111111111111111111111111111"],
  ...["SysvarS1otHistory11111111111111111111111111", "SysvarEpochRewards1111111111111111111111111"],
  ...["SysvarFees111111111111111111111111111111111", "srremy31J5Y25FrAApwVb9kZcfXbusYMMsvTK9aWv5q"],
];

function damage({ below, pick }, { program, accounts, data }, addresses) {
  const damaged = { program, accounts: [...accounts], data: [...data] };
  const [byte, account] = [below(data.length), below(accounts.length)];
  const role = () => pick(["", "w", "s", "ws"]);
  const other = () => pick(below(3) === 0 ? ODD_ADDRESSES : addresses);
  const [name = other(), oldRole = ""] = accounts[account] ?? [];
  pick([
    () => damaged.data.splice(byte, 1, pick([0, 1, 0x7f, 0x80, 0xff, below(256)])),
    () => damaged.data.splice(byte),
    () => damaged.data.push(...range(1 + below(9), () => below(256))),
    () => damaged.accounts.splice(account, 1),
    () => damaged.accounts.splice(account, 1, [name, role()]),
    () => damaged.accounts.splice(account, 1, [other(), oldRole]),
    () => damaged.accounts.splice(below(accounts.length), 1, [name, oldRole]),
    () => damaged.accounts.push([other(), role()]),
    () => damaged.accounts.push([pick(ODD_ADDRESSES), pick(["", "w"])]),
    () => Object.assign(damaged, { program: other() }),
  ])();
  return damaged;
}

/** Wire bytes. A v0 message looks up what it can in `table`, which holds `entries`. */
function encode({ version, payer, instructions, config, table, entries }) {
  const roles = new Map([[payer, "ws"]]);
  for (const { program, accounts } of instructions)
    for (const [name, role] of [[program, "p"], ...accounts]) roles.set(name, (roles.get(name) ?? "") + role);
  const isLookedUp = (name) => version === 0 && !/[sp]/.test(roles.get(name)) && entries.includes(name);
  const groupOf = (name) =>
    (isLookedUp(name) ? 4 : roles.get(name).includes("s") ? 0 : 2) + (roles.get(name).includes("w") ? 0 : 1);
  const groups = range(6, (group) => [...roles.keys()].filter((name) => groupOf(name) === group));
  const keys = groups.flat();
  const [writable, readonly] = groups.slice(4).map((group) => group.map((name) => entries.indexOf(name)));
  return wire({
    version,
    config,
    header: [groups[0].length + groups[1].length, groups[1].length, groups[3].length],
    keys: groups.slice(0, 4).flat(),
    lookups: writable.length + readonly.length > 0 ? [{ table, writable, readonly }] : [],
    instructions: instructions.map(({ program, accounts, data }) => ({
      program: keys.indexOf(program),
      accounts: accounts.map(([name]) => keys.indexOf(name)),
      data,
    })),
  });
}

/** `serial` keeps it from being a duplicate. */
function randomTransaction(random, { makers, addresses, user, table, entries }, serial, isDamaged) {
  const { below, pick } = random;
  const version = below(3) - 1;
  const instructions = range(pick([1, 1, 1, 2, 3]), () => pick(makers)()).flat();
  const config = { units: 400_000 + serial, loaded: 2 ** 26 };
  if (below(4) === 0) config.fee = pick([1, 5000, 2 ** 32]);
  if (below(8) === 0) config.heap = pick([32, 33, 256]) * 1024;
  if (below(20) === 0) config.units = pick([0, 150, 300, below(3000), below(30_000)]);
  if (below(20) === 0) config.loaded = pick([1, below(1000), below(200_000), below(1_000_000)]);
  const budget = [config.heap, config.units, config.fee, config.loaded].flatMap((value, field) =>
    value === undefined || (version === 1 && below(10) > 0)
      ? []
      : [[field + 1, ...(field === 2 ? u64 : u32)(value)]],
  );
  for (const data of budget)
    instructions.splice(below(instructions.length + 1), 0, {
      program: Address.COMPUTE_BUDGET_PROGRAM,
      accounts: [],
      data,
    });
  for (let count = isDamaged ? 1 + below(2) : 0; count > 0; count--) {
    const at = instructions.findIndex((each) => each.accounts.length > 0 && below(2) === 0);
    const victim = at < 0 ? below(instructions.length) : at;
    instructions[victim] = damage(random, instructions[victim], addresses);
  }
  const payer = below(12) === 0 ? pick(addresses) : user;
  const bytes = encode({ version, payer, instructions, config, table, entries });
  return version === 1 || bytes.length <= MAX_BYTES ? bytes : undefined;
}

/** The starting state, and for each of `slots` slots the items to submit: transactions, and arrays that are bundles. */
export async function randomLedger(seed, slots) {
  const random = seeded(seed);
  const { below, pick } = random;
  const state = { accounts: {}, programs: {}, slot: FIRST_SLOT, anyBlockhash: true };
  const blocks = range(slots, () => []);
  let [names, serial] = [0, 0];
  for (const [block, items] of blocks.entries()) {
    for (const makeScene of Object.values(SCENES)) {
      const addresses = [];
      const add = (account, name = address(names++)) => {
        if (account) state.accounts[name] = { ...account, rentEpoch: pick([0, U64_MAX, U64_MAX]) };
        if (!addresses.includes(name)) addresses.push(name);
        return name;
      };
      const user = add({ lamports: 1000 * SOL });
      add({ lamports: rent(0) + 5000 * below(3) });
      const makers = await makeScene({
        ...random,
        add,
        user,
        programs: state.programs,
        slot: FIRST_SLOT + block,
      });
      // No instruction names the table, so its lookups do not depend on the order.
      const [table, entries] = [address(names++), [...addresses, ...ODD_ADDRESSES]];
      state.accounts[table] = tableAccount(entries);
      const scene = { makers, addresses, user, table, entries };
      const next = (odds) => randomTransaction(random, scene, serial++, below(odds) === 0) ?? next(odds);
      items.push(
        ...range(ITEMS_PER_SCENE, () => (below(8) === 0 ? range(2 + below(2), () => next(6)) : next(2))),
      );
    }
  }
  return { state, blocks };
}

/** Runs a ledger in order, and returns every outcome and each slot's state hash. Some transactions ask for logs. */
export async function runInOrder(engine, blocks) {
  const outcomes = [];
  const hashes = [];
  function ticket() {
    const at = outcomes.push(undefined) - 1;
    const settle = ({ reason, fee, costUnits, computeUnits, err, failure, logs, returnData, statusMeta }) => {
      outcomes[at] = { reason, fee, costUnits, computeUnits, err, failure, logs, returnData, statusMeta };
    };
    // Reading balances for the logs brings stale rows up to date, which would hide a fault in the others.
    return { logs: at % 4 === 0, settle };
  }
  try {
    for (const items of blocks) {
      for (const item of items)
        await (Array.isArray(item)
          ? engine.submitBundle(item, item.map(ticket))
          : engine.submit(item, ticket()));
      await engine.drain();
      if (engine.failure) break;
      await engine.endSlot();
      hashes.push(await engine.exclusively((bank) => bank.stateHash()));
    }
  } finally {
    await engine.finish();
  }
  return { outcomes, hashes };
}
