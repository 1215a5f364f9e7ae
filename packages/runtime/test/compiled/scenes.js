// A scene is a set of accounts for one family of programs, with functions that make its instructions. Most of those are
// valid as they are made. An instruction is `{program, accounts, data}`, and an account is `[address, role]`.
import { PublicKey, VersionedTransaction } from "@solana/web3.js";
import { Address, decodeBase58 } from "#bindings";
import { openGenerated } from "../../../../test/support/generated.js";
import { u32, u64 } from "../../../../test/support/wire.js";
import { nonceAccount, range, SOL, tableAccount, U64_MAX } from "../../../worker/test/support/chain.js";

const { SYSTEM_PROGRAM, TOKEN_PROGRAM, TOKEN_2022_PROGRAM, STAKE_PROGRAM, LOOKUP_TABLE_PROGRAM } = Address;
const { CLOCK_SYSVAR: CLOCK, RENT_SYSVAR: RENT, RECENT_BLOCKHASHES_SYSVAR: BLOCKHASHES } = Address;
export const NATIVE_MINT = "So11111111111111111111111111111111111111112";
export const STAKE_HISTORY = "SysvarStakeHistory1111111111111111111111111";
export const STAKE_CONFIG = "StakeConfig11111111111111111111111111111111";
export const MEMOS = [
  Address.MEMO_PROGRAM,
  "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo",
  "Memo4c2pN8afCj432Lb7RMVKi9PbQnnW7ewFFaV3oAH",
];

export const rent = (bytes) => (128 + bytes) * 5080;
const bytesOf = (address) => [...decodeBase58(address)];
const text = (value) => [...Buffer.from(value)];
const zeros = (length) => new Array(length).fill(0);
const call = (program, data, ...accounts) => ({
  program,
  data,
  accounts: accounts.map((account) => (Array.isArray(account) ? account : [account, ""])),
});
const [w, s, ws] = ["w", "s", "ws"].map((role) => (address) => [address, role]);
const owned = (owner, data, size, spare = 0) => ({
  owner,
  lamports: rent(size) + spare,
  data: Buffer.concat([Uint8Array.from(data)], size),
});
function derive(seeds, program) {
  const [address, bump] = PublicKey.findProgramAddressSync(seeds.map(Buffer.from), new PublicKey(program));
  return [address.toBase58(), bump];
}
const transfer = (from, to, lamports) => call(SYSTEM_PROGRAM, [...u32(2), ...u64(lamports)], ws(from), w(to));
const create = (from, account, size, owner, lamports = rent(size)) =>
  call(SYSTEM_PROGRAM, [...u32(0), ...u64(lamports), ...u64(size), ...bytesOf(owner)], ws(from), ws(account));

async function system({ pick, below, add, user }) {
  const balances = [1, 5000, rent(0) - 1, rent(0), 2 ** 32, 2n ** 63n, U64_MAX];
  const wallets = [
    ...range(4, () => add({ lamports: pick(balances) })),
    ...range(4, () => add()),
    add({ lamports: pick(balances), data: new Uint8Array(8) }),
  ];
  const nonces = [add(nonceAccount(user, user)), add(owned(SYSTEM_PROGRAM, [], 80, below(2) * SOL))];
  const owner = () => bytesOf(pick([SYSTEM_PROGRAM, SYSTEM_PROGRAM, TOKEN_PROGRAM, user]));
  const size = () => pick([0, 0, 1, 80, 165, 10_241]);
  const amount = () => pick([0, 1, rent(0) - 1, rent(0), rent(165), SOL, ...balances]);
  const seeded = await PublicKey.createWithSeed(new PublicKey(user), "seed", PublicKey.default);
  const derived = add(undefined, seeded.toBase58());
  const [base, seed, noOwner] = [bytesOf(user), [...u64(4), ...text("seed")], zeros(32)];
  const on = (tag, data, ...accounts) => call(SYSTEM_PROGRAM, [...u32(tag), ...data], ...accounts);
  return [
    () => on(0, [...u64(amount()), ...u64(size()), ...owner()], ws(user), ws(pick(wallets))),
    () => on(1, owner(), ws(pick(wallets))),
    () => transfer(pick([user, ...wallets]), pick([derived, ...wallets, ...nonces]), amount()),
    () => transfer(user, pick(wallets), pick([rent(0), SOL])),
    () => on(3, [...base, ...seed, ...u64(amount()), ...u64(size()), ...noOwner], ws(user), w(derived)),
    () => on(4, [], w(pick(nonces)), BLOCKHASHES, s(user)),
    () => on(5, u64(amount()), w(pick(nonces)), w(pick(wallets)), BLOCKHASHES, RENT, s(user)),
    () => on(6, base, w(pick(nonces)), BLOCKHASHES, RENT),
    () => on(7, base, w(pick(nonces)), s(user)),
    () => on(8, u64(size()), ws(pick(wallets))),
    () => on(9, [...base, ...seed, ...u64(size()), ...noOwner], w(derived), s(user)),
    () => on(10, [...base, ...seed, ...noOwner], w(derived), s(user)),
    () => on(11, [...u64(amount()), ...seed, ...noOwner], w(derived), s(user), w(pick(wallets))),
    () => on(12, [], w(pick(nonces))),
    () => on(13, [...u64(amount()), ...u64(size()), ...owner()], ws(pick(wallets)), ws(user)),
  ];
}

const tokens =
  (program) =>
  ({ pick, below, add, user }) => {
    const authority = [...u32(1), ...bytesOf(user)];
    const mint = add(owned(program, [...authority, ...u64(1e12), 6, 1, ...authority], 82));
    const holding = (of, amount, native = zeros(12)) => [
      ...[...bytesOf(of), ...bytesOf(user), ...u64(amount)],
      ...[...zeros(36), 1, ...native],
    ];
    const held = range(4, (index) => add(owned(program, holding(mint, index * 1e6), 165)));
    const wrapped = range(2, () =>
      add(owned(program, holding(NATIVE_MINT, SOL, [...u32(1), ...u64(rent(165))]), 165, SOL)),
    );
    const [fresh, owners] = [range(3, () => add()), [user, add(), add()]];
    const amount = () => u64(pick([0, 1, 1, 1000, 1e6, SOL, U64_MAX]));
    const on = (...parts) => call(program, ...parts);
    function associated(tag, of = pick([mint, mint, NATIVE_MINT]), owner = pick(owners)) {
      const [account] = derive([owner, program, of].map(bytesOf), Address.ASSOCIATED_TOKEN_PROGRAM);
      add(undefined, account);
      const accounts = [ws(user), w(account), owner, of, SYSTEM_PROGRAM, program];
      return call(Address.ASSOCIATED_TOKEN_PROGRAM, tag, ...accounts);
    }
    const initializeMint = (account) => on([20, 6, ...bytesOf(user), 0], w(account));
    return [
      () => on([3, ...amount()], w(pick(held)), w(pick(held)), s(user)),
      () => on([3, ...amount()], w(pick(wrapped)), w(pick(wrapped)), s(user)),
      () => on([12, ...amount(), 6], w(pick(held)), mint, w(pick(held)), s(user)),
      () => on([4, ...amount()], w(pick(held)), pick(owners), s(user)),
      () => on([5], w(pick(held)), s(user)),
      () => on([6, below(4), 1, ...bytesOf(user)], w(pick([mint, ...held])), s(user)),
      () => on([7, ...amount()], w(mint), w(pick(held)), s(user)),
      () => on([8, ...amount()], w(pick(held)), w(mint), s(user)),
      () => on([9], w(pick([held[0], wrapped[0], ...fresh])), w(pick(owners)), s(user)),
      () => on([pick([10, 11, 11])], w(pick(held)), mint, s(user)),
      () => [transfer(user, wrapped[1], 1 + below(1000)), on([17], w(wrapped[1]))],
      () => on([21], mint),
      () => on([23, ...amount()], mint),
      () => on([24, ...text(pick(["1.5", "0", "1e3", "."]))], mint),
      () => on([29, pick([7, 8, 11]), 0], w(pick(held)), ws(user), SYSTEM_PROGRAM, s(user)),
      () => on([below(48), ...range(below(40), () => below(3))], w(pick([mint, ...held])), s(user)),
      (account = pick(fresh)) => [create(user, account, 82, program), initializeMint(account)],
      (account = pick(fresh)) => [
        create(user, account, 165, program),
        on([1], w(account), pick([mint, NATIVE_MINT]), user, RENT),
      ],
      // A mint that bears interest, whose amounts depend on the Clock.
      (account = pick(fresh)) => [
        create(user, account, 222, program),
        on([33, 0, ...bytesOf(user), below(256), 1], w(account)),
        initializeMint(account),
        on([23, ...amount()], account),
      ],
      () => associated([]),
      () => associated([1]),
      () => associated([1]),
    ];
  };

const memos = ({ pick, below, add, user }) => {
  const signers = [user, add(), add({ lamports: SOL })];
  const words = [[], text("note"), text("日本語 \u0000\n"), [0xff, 0xfe], text("x".repeat(300))];
  return [() => call(pick(MEMOS), pick(words), ...range(below(3), () => s(pick(signers))))];
};

function lookupTables({ pick, below, add, user, slot }) {
  const table = (deactivationSlot) => {
    const account = tableAccount([user], deactivationSlot);
    account.data.set([1, ...bytesOf(user)], 21);
    return add({ ...account, lamports: rent(account.data.length) });
  };
  const tables = [table(), table(), table(0), table(slot - 1)];
  const on = (tag, data, ...accounts) => call(LOOKUP_TABLE_PROGRAM, [...u32(tag), ...data], ...accounts);
  return [
    (recent = slot - pick([0, 1, 2, 511, 513])) => {
      const [created, bump] = derive([bytesOf(user), u64(recent)], LOOKUP_TABLE_PROGRAM);
      tables.push(add(undefined, created));
      return on(0, [...u64(recent), bump], w(created), s(user), ws(user), SYSTEM_PROGRAM);
    },
    () => on(pick([1, 3]), [], w(pick(tables)), s(user)),
    (count = below(4)) =>
      on(2, [...u64(count), ...zeros(32 * count)], w(pick(tables)), s(user), ws(user), SYSTEM_PROGRAM),
    () => on(4, [], w(pick(tables)), s(user), w(user)),
  ];
}

function stakes({ pick, below, add, user }) {
  const authorities = [...bytesOf(user), ...bytesOf(user)];
  const initialized = [...u32(1), ...u64(rent(200)), ...authorities];
  const staked = range(4, () => add(owned(STAKE_PROGRAM, initialized, 200, 10 * SOL)));
  const blank = range(3, () => add(owned(STAKE_PROGRAM, [], 200)));
  const vote = add(owned(Address.VOTE_PROGRAM, [...u32(2), ...authorities], 3762));
  const amount = () => u64(pick([0, 1, SOL, 2 * SOL, 10 * SOL, 10 * SOL + rent(200)]));
  const on = (tag, data, ...accounts) => call(STAKE_PROGRAM, [...u32(tag), ...data], ...accounts);
  const delegate = () => on(2, [], w(pick(staked)), vote, CLOCK, STAKE_HISTORY, STAKE_CONFIG, s(user));
  return [
    () => on(0, [...authorities, ...zeros(48)], w(pick(blank)), RENT),
    () => on(1, [...bytesOf(user), ...u32(below(2))], w(pick(staked)), CLOCK, s(user)),
    delegate,
    delegate,
    () => on(3, amount(), w(pick(staked)), w(pick(blank)), s(user)),
    () => on(4, amount(), w(pick(staked)), w(user), CLOCK, STAKE_HISTORY, s(user)),
    () => on(5, [], w(pick(staked)), CLOCK, s(user)),
    () => on(6, [1, ...u64(pick([0, 2 ** 40])), 0, 0], w(pick(staked)), s(user)),
    () => on(7, [], w(pick(staked)), w(pick([...staked, ...blank])), CLOCK, STAKE_HISTORY, s(user)),
    () => on(13, []),
    () => on(pick([16, 17]), amount(), w(pick(staked)), w(pick(staked)), s(user)),
  ];
}

/** The instructions of a generated ledger. Its programs are added to `programs`. */
const generated =
  (workload) =>
  async ({ below, add, programs }) => {
    const ledger = await openGenerated({ workload, transactions: 200, accounts: 4, seed: below(2 ** 30) });
    Object.assign(programs, ledger.programs);
    for (const [address, account] of Object.entries(ledger.accounts)) add(account, address);
    return [
      () => {
        const { message } = VersionedTransaction.deserialize(ledger.transactions.next().value);
        const keys = message.staticAccountKeys.map(String);
        const roleOf = (at) =>
          (message.isAccountWritable(at) ? "w" : "") + (message.isAccountSigner(at) ? "s" : "");
        return message.compiledInstructions
          .map(({ programIdIndex, accountKeyIndexes, data }) =>
            call(keys[programIdIndex], [...data], ...accountKeyIndexes.map((at) => [keys[at], roleOf(at)])),
          )
          .filter(({ program }) => program !== Address.COMPUTE_BUDGET_PROGRAM);
      },
    ];
  };

export const SCENES = {
  system,
  token: tokens(TOKEN_PROGRAM),
  token2022: tokens(TOKEN_2022_PROGRAM),
  memos,
  lookupTables,
  stakes,
  swaps: generated("swaps"),
  launches: generated("launches"),
};
