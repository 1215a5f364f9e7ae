// Transactions of programs that change accounts and call each other. A rough model of the accounts keeps most steps
// within the rules, so that a transaction gets far, and a few steps ignore it.
import { Address } from "#bindings";
import { instruction, range, SOL, seeded } from "../../../worker/test/support/chain.js";
import { payer } from "./comparison.js";
import { ABIS, account, FREE, GROWTH, infoLength, RESULT, Script } from "./script.js";
import { A, compile, derived, newAddress, PROGRAMS, SYSTEM } from "./script-chain.js";
import { addressWithSeed, System } from "./system-instructions.js";

const MAX_TRANSACTION_BYTES = 4096;
/** About as many as fit in it. */
const MAX_CALLS = 6;
const MAX_HEIGHT = 5;
const LENGTHS = [0, 0, 1, 8, 13, 165, 250, 600];
const EXTRAS = [Address.INSTRUCTIONS_SYSVAR, Address.UPGRADEABLE_LOADER];
const minimum = (length) => (128 + length) * 5080;

class Generator {
  constructor(seed) {
    Object.assign(this, seeded(seed));
    const owned = PROGRAMS.map((program) => ({ program, ...derived(program, [`${seed}`]) }));
    /** By address: the program that signs for it, and its seeds. */
    this.signers = new Map(owned.map((each) => [each.address, each]));
    this.wallets = range(3, newAddress);
    this.seed = { base: this.wallets[0], seed: "seed", owner: A };
    this.addresses = [...this.wallets, ...this.signers.keys(), addressWithSeed(this.seed)];
  }

  chance(percent) {
    return this.below(100) < percent;
  }

  startingState() {
    const length = this.pick(LENGTHS);
    const owner = this.pick([...PROGRAMS, ...PROGRAMS, SYSTEM, SYSTEM]);
    const nearMinimum = minimum(length) + this.pick([-9000, -1, 0, 1, 9000]);
    const lamports = this.pick([0, nearMinimum, 2 ** 32 - 1, 100 * SOL, 100 * SOL, 100 * SOL]);
    const size = owner === SYSTEM && this.chance(80) ? 0 : length;
    return { owner, lamports, data: Buffer.alloc(size, this.below(3)) };
  }

  /** @param states by address: `owner`, `lamports` and `length` */
  transaction(states) {
    for (;;) {
      this.states = structuredClone(states);
      this.callsLeft = MAX_CALLS;
      const instructions = range(1 + this.below(3), () => {
        const held = [payer, ...this.addresses.filter(() => this.chance(55))].map((each) => {
          const signs = each === payer || (this.wallets.includes(each) && this.chance(80));
          return [each, `${signs ? "s" : ""}${this.chance(90) ? "w" : ""}`];
        });
        const system = this.chance(15) && this.systemInstruction(held);
        if (system) return system;
        const others = [...PROGRAMS, SYSTEM, ...EXTRAS.filter(() => this.chance(15))];
        return this.scripted(
          [this.pick(PROGRAMS)],
          [...held, ...others.map((each) => [each, this.chance(5) ? "w" : ""])],
        );
      });
      const units = this.chance(5) ? this.below(100_000) : undefined;
      const bytes = compile(instructions, { units, heap: this.chance(10) ? 40 * 1024 : undefined });
      if (bytes.length <= MAX_TRANSACTION_BYTES) return bytes;
    }
  }

  /** One of the accounts that `isSuitable` accepts, or rarely any. Each has its `position`, `role` and `state`. */
  choose(accounts, isSuitable) {
    const known = accounts
      .map(([each, role], position) => ({ each, role, position, state: this.states.get(each) }))
      .filter(({ state }) => state !== undefined);
    return this.pick(
      this.below(150) === 0 ? known : known.filter(({ role, state }) => isSuitable(role, state)),
    );
  }

  move(from, to) {
    const { lamports, length } = from.state;
    const amounts = [0, 1, 1, 5000, 5000, lamports - minimum(length), lamports, SOL];
    const amount = this.pick(
      amounts.filter((each) => each === 0 || (each > 0 && (each <= lamports || this.chance(5)))),
    );
    from.state.lamports -= amount;
    to.state.lamports += amount;
    return amount;
  }

  /** Undefined if the accounts allow none. */
  systemInstruction(accounts) {
    const isFree = (role, { owner, length }) => role === "sw" && owner === SYSTEM && length === 0;
    const [from, target] = [this.choose(accounts, isFree), this.choose(accounts, isFree)];
    const to = this.choose(accounts, (role) => role.includes("w"));
    if (!from || !target || !to) return undefined;
    const meta = ({ each, role }) => [each, role];
    if (target.each === payer || target.each === from.each || this.chance(30))
      return System.transfer([from, to].map(meta), { lamports: this.move(from, to) });
    const fields = { ...this.seed, lamports: this.pick([SOL, SOL, 1]), space: this.pick(LENGTHS) };
    const [base, withSeed] = [this.seed.base, this.addresses.at(-1)].map((each) =>
      accounts.find(([held]) => held === each),
    );
    if (base && withSeed && this.chance(30))
      return this.pick([
        System.createWithSeed([meta(from), withSeed, base], fields),
        System.allocateWithSeed([withSeed, base], fields),
        System.assignWithSeed([withSeed, base], fields),
        System.transferWithSeed([withSeed, base, meta(to)], fields),
      ]);
    fields.owner = this.pick(PROGRAMS);
    const { owner, space: length } = fields;
    const [call, change] = this.pick([
      [System.create([from, target].map(meta), fields), { owner, length }],
      [System.createAllowPrefund([target, from].map(meta), fields), { owner, length }],
      [System.allocate([meta(target)], fields), { length }],
      [System.assign([meta(target)], fields), { owner }],
    ]);
    Object.assign(target.state, change);
    return call;
  }

  /** An instruction for the last program of the stack. */
  scripted(stack, given) {
    const accounts = [...given, ...given.filter(() => this.chance(5))];
    for (let index = 1; index < accounts.length; index++)
      accounts.splice(this.below(index + 1), 0, ...accounts.splice(index, 1));
    const script = new Script();
    for (let steps = 1 + this.below(6); steps > 0; steps--) {
      const kind = this.below(100);
      if (kind < 50) this.change(script, stack.at(-1), accounts);
      else if (kind >= 85) this.other(script);
      else if (this.callsLeft-- > 0) this.call(script, stack, accounts);
    }
    return instruction(stack.at(-1), accounts, (this.chance(70) ? script.digest() : script).bytes);
  }

  change(script, program, accounts) {
    const own = this.choose(accounts, (role, { owner }) => role.includes("w") && owner === program);
    const other = this.choose(accounts, (role) => role.includes("w"));
    if (!own || !other) return;
    const { position, state } = own;
    const { data } = account(position);
    const kind = this.below(100);
    if (kind < 30) script.fill(data(this.below(state.length + 9)), this.below(256), this.below(20));
    else if (kind < 55) script.moveLamports(position, other.position, this.move(own, other));
    else if (kind < 85) {
      state.length = this.chance(8) ? state.length + GROWTH + this.pick([-300, 0, 0, 1]) : this.pick(LENGTHS);
      script.resize(position, state.length);
    } else if (kind < 98) {
      state.owner = this.pick([...PROGRAMS, SYSTEM]);
      script.fill(data(), 0, state.length).assign(position, state.owner);
    } else script.add(account(position).lamports, this.pick([1, -1, 2 ** 32]));
  }

  call(script, stack, accounts) {
    const program = stack.at(-1);
    const own = accounts.map(([each]) => this.signers.get(each)).find((each) => each?.program === program);
    const held = accounts.map(([each, role]) => [
      each,
      each === own?.address ? `s${role.replace("s", "")}` : role,
    ]);
    const callable = PROGRAMS.filter(
      (each) => held.some(([other]) => other === each) && (each === program || !stack.includes(each)),
    );
    const target = this.pick(this.chance(1) ? PROGRAMS : callable);
    if (target === undefined || (stack.length >= MAX_HEIGHT && this.chance(90))) return;
    const passed = held
      .filter(([each]) => this.chance(this.states.has(each) ? 90 : 80))
      .map(([each, role]) => [each, this.chance(92) ? role : this.otherRole(role)]);
    const isSystem = this.chance(35) && held.some(([each]) => each === SYSTEM);
    const callee = isSystem ? this.systemInstruction(held) : this.scripted([...stack, target], passed);
    if (callee === undefined) return;
    const abi = this.pick(ABIS);
    const watched = infoLength(abi, this.below(accounts.length));
    const change = () => this.chance(3) && script.store(watched, this.pick(LENGTHS));
    script.invoke(abi, callee, { signers: own && this.chance(99) ? [own.seeds] : [], change });
    if (this.chance(50)) script.load(watched).print(RESULT).digest();
  }

  /** It seldom has more privileges. */
  otherRole(role) {
    return this.chance(3) ? "sw" : this.pick(["", role.slice(0, 1), role.slice(1)]);
  }

  other(script) {
    const kind = this.below(100);
    if (kind < 30)
      script.call("sol_set_return_data", script.put(range(9, () => this.below(3))), this.below(10));
    else if (kind < 60)
      script
        .call("sol_get_return_data", FREE, this.below(10), FREE + 16)
        .print(RESULT)
        .show(FREE, 48);
    else if (kind < 80) script.descend();
    else if (kind < 88) script.show(FREE, 3000 + this.below(800));
    else if (kind < 97) script.exit(this.pick([0, 1, 6000, 2 ** 33]));
    else script.call("abort");
  }
}

/** Runs `count` transactions on accounts of their own, and returns the results. Fails if one differs from LiteSVM's. */
export async function runRandomTransactions(chain, seed, count) {
  const generator = new Generator(seed);
  const starting = generator.addresses.map((each) => [each, generator.startingState()]);
  await chain.comparison.setAccounts(Object.fromEntries(starting.filter(([, { lamports }]) => lamports > 0)));
  const results = [];
  while (results.length < count) {
    await chain.set(payer, { lamports: 1_000_000 * SOL });
    const states = new Map();
    for (const each of [payer, ...generator.addresses]) {
      const { owner = SYSTEM, lamports = 0, data = [] } = chain.comparison.serial.get(each) ?? {};
      // The payer keeps enough for the fees.
      states.set(each, {
        owner,
        lamports: each === payer ? 100 * SOL : Number(lamports),
        length: data.length,
      });
    }
    results.push(await chain.comparison.send(generator.transaction(states)));
  }
  return results;
}
