// How changes to accounts pass between a caller and its callee. Every test runs for both ABIs.
import * as assert from "uvu/assert";
import { createAccount, range, SOL, transfer } from "../../worker/test/support/chain.js";
import { payer } from "./support/comparison.js";
import { ABIS, account, GROWTH, infoLength, RESULT } from "./support/script.js";
import {
  A,
  B,
  C,
  derived,
  failed,
  printed,
  run,
  SYSTEM,
  scriptSuite,
  signing,
  writable,
} from "./support/script-chain.js";

const { test, chain } = scriptSuite("accounts across a CPI");

const FIRST = account(0);
const look = (script) => script.digest();

for (const abi of ABIS) {
  const it = (name, body) => test(`${name} (${abi})`, body);
  /** Prints the first account's length as its info has it, and then as the input has it. */
  const lengths = (script) =>
    look(script.load(infoLength(abi, 0)).print(RESULT).load(FIRST.length).print(RESULT));
  const resizing = (each, length) => run(B, [writable(each)], (script) => script.resize(0, length));

  it("a callee sees what its caller has changed, and the caller what the callee has", async () => {
    const accounts = [
      await chain.create({ owner: A, data: 16 }),
      await chain.create({ owner: B, data: 16 }),
    ].map(writable);
    const callee = run(B, accounts, (script) =>
      look(script).store(account(1).data(), 2).moveLamports(1, 0, 7),
    );
    await chain.compiled(
      run(A, [...accounts, B], (script) =>
        look(script.store(FIRST.data(), 1).moveLamports(0, 1, 5).invoke(abi, callee)),
      ),
    );
  });

  it("the caller's changes count with its own privileges, also for an account that it passes as read-only", async () => {
    const [own, foreign] = [
      await chain.create({ owner: A, data: 8 }),
      await chain.create({ owner: B, data: 8 }),
    ];
    // The change is undone after the call.
    const passing = (each, held, passed) =>
      run(A, [[each, held], B], (script) =>
        script
          .add(FIRST.data(), 1)
          .invoke(abi, run(B, [[each, passed]], look))
          .add(FIRST.data(), -1),
      );
    await chain.compiled(passing(own, "w", ""));
    await chain.refused(passing(own, "", ""), failed("ReadonlyDataModified"));
    await chain.refused(passing(foreign, "w", "w"), failed("ExternalAccountDataModified"));
  });

  it("a callee may not change what it gets as read-only", async () => {
    const owned = await chain.create({ owner: B, data: 8 });
    const callee = run(B, [owned], (script) => script.add(FIRST.data(), 1));
    await chain.refused(
      run(A, [writable(owned), B], (script) => script.invoke(abi, callee)),
      failed("ReadonlyDataModified"),
    );
  });

  it("lamports must balance among the accounts that are passed", async () => {
    const accounts = [await chain.create({ owner: A }), await chain.create()].map(writable);
    const passing = (passed) =>
      run(A, [...accounts, B], (script) => script.moveLamports(0, 1, 5).invoke(abi, run(B, passed)));
    for (const passed of [[], accounts]) await chain.compiled(passing(passed));
    for (const each of accounts) await chain.refused(passing([each]), failed("UnbalancedInstruction"));
    const failing = run(B, [accounts[0]], (script) => script.exit(1));
    await chain.refused(
      run(A, [...accounts, B], (script) => script.moveLamports(0, 1, 5).invoke(abi, failing)),
      failed("UnbalancedInstruction"),
    );
    const minting = run(B, accounts, (script) => script.add(FIRST.lamports, 1));
    const undoing = run(A, [...accounts, B], (script) => script.invoke(abi, minting).add(FIRST.lamports, -1));
    await chain.refused(undoing, failed("UnbalancedInstruction"));
  });

  it("a callee's new length reaches the info and the input, and what it cuts off is zeroed", async () => {
    for (const length of [0, 99, 100, 101, 100 + GROWTH]) {
      const owned = await chain.create({ owner: B, data: 100 });
      const calling = run(A, [writable(owned), B], (script) =>
        lengths(script.fill(FIRST.data(100), 0xee, 50).invoke(abi, resizing(owned, length))),
      );
      assert.equal(printed(await chain.compiled(calling)), [length, length]);
    }
  });

  it("all of a caller's calls together grow an account by at most 10 KiB", async () => {
    const owned = await chain.create({ owner: B, data: 100 });
    const calling = (...steps) =>
      run(A, [writable(owned), B], (script) =>
        steps.map((length) => lengths(script.invoke(abi, resizing(owned, length)))),
      );
    await chain.refused(calling(200, 101 + GROWTH), failed("InvalidRealloc"));
    await chain.refused(calling(0, 1 + GROWTH), failed("InvalidRealloc"));
    await chain.compiled(calling(0, GROWTH, 3, GROWTH, 100 + GROWTH));
  });

  it("the length in the info counts for the call, and the one in the input at the exit", async () => {
    for (const role of ["w", ""])
      for (const [inInfo, inInput] of [
        [10, 100],
        [300, 100],
        [100, 300],
        [100 + GROWTH, 0],
      ]) {
        const owned = await chain.create({ owner: A, data: 100 });
        const calling = run(A, [writable(owned), B], (script) => {
          const change = () => script.store(infoLength(abi, 0), inInfo).resize(0, inInput);
          lengths(
            script.fill(FIRST.data(100), 0xee, 50).invoke(abi, run(B, [[owned, role]], look), { change }),
          );
        });
        assert.equal(printed(await chain.compiled(calling)), [inInfo, inInput]);
        assert.is((await chain.account(owned)).data.length, inInput);
      }
  });

  it("an info's length stays within the account's place in the input", async () => {
    const owned = await chain.create({ owner: A, data: 100 });
    for (const length of [101 + GROWTH, 2 ** 32 + 100, -1]) {
      const calling = run(A, [writable(owned), B], (script) =>
        script.invoke(abi, run(B, [owned]), { change: () => script.store(infoLength(abi, 0), length) }),
      );
      await chain.refused(calling, failed("InvalidRealloc"));
    }
  });

  it("of two infos for one account, only the first is read and updated", async () => {
    const owned = writable(await chain.create({ owner: B, data: 100 }));
    const callee = run(B, [owned, owned], (script) => script.resize(1, 50));
    const calling = run(A, [owned, owned, B], (script) => {
      script.invoke(abi, callee, { change: () => script.store(infoLength(abi, 1), 77) });
      lengths(script).load(infoLength(abi, 1)).print(RESULT);
    });
    assert.equal(printed(await chain.compiled(calling)), [50, 50, 77]);
  });

  it("a change passes through every level, each with its own infos", async () => {
    const [owned, spare] = [await chain.create({ owner: C, data: 9 }), await chain.create({ data: 3 })].map(
      writable,
    );
    const innermost = run(C, [spare, owned], (script) =>
      script.resize(1, 600).fill(account(1).data(590), 5, 10),
    );
    const middle = run(B, [C, spare, owned], (script) =>
      look(script.invoke(abi === "c" ? "rust" : "c", innermost)),
    );
    const result = await chain.compiled(
      run(A, [owned, spare, B, C], (script) => lengths(script.invoke(abi, middle))),
    );
    assert.equal(printed(result), [600, 600]);
  });

  it("a program that calls itself sees what that call wrote", async () => {
    const accounts = [writable(await chain.create({ owner: A, data: Buffer.alloc(8) })), A];
    const counting = (depth) =>
      run(A, accounts, (script) => {
        script.add(FIRST.data(), 1).add(FIRST.length, 1);
        if (depth > 1) script.invoke(abi, counting(depth - 1));
        script.add(FIRST.data(), 1).load(FIRST.data()).print(RESULT);
      });
    assert.equal(
      printed(await chain.compiled(counting(5))),
      range(5, (index) => 6 + index),
    );
  });

  it("an account can be given to the callee, and back", async () => {
    const owned = writable(await chain.create({ owner: A, data: Buffer.alloc(8) }));
    const giving = (callee) =>
      run(A, [owned, B], (script) =>
        look(script.assign(0, B).invoke(abi, run(B, [owned], callee))).store(FIRST.data(), 1),
      );
    await chain.refused(giving(look), failed("ExternalAccountDataModified"));
    await chain.compiled(giving((script) => script.resize(0, 30).assign(0, A)));
  });

  it("a callee can close an account, and its caller create it again", async () => {
    const owned = await chain.create({ owner: B, data: 40, lamports: SOL });
    const accounts = [signing(owned), signing(payer)];
    const closing = run(B, accounts, (script) =>
      script.moveLamports(0, 1, SOL).resize(0, 0).assign(0, SYSTEM),
    );
    const calling = run(A, [...accounts, B, SYSTEM], (script) => {
      lengths(script.invoke(abi, closing));
      lengths(script.invoke(abi, createAccount(payer, owned, SOL, 60, A))).store(FIRST.data(50), 1);
    });
    assert.equal(printed(await chain.compiled(calling)), [0, 0, 60, 60]);
  });

  it("a program creates its derived account, of at most 10 KiB, and fills it", async () => {
    const { address, seeds } = derived(A, [abi]);
    const creating = (space) =>
      run(A, [writable(address), signing(payer), SYSTEM], (script) =>
        script
          .invoke(abi, createAccount(payer, address, SOL, space, A), { signers: [seeds] })
          .fill(FIRST.data(), 3, GROWTH),
      );
    await chain.refused(creating(GROWTH + 1), failed("InvalidRealloc"));
    await chain.compiled(creating(GROWTH));
    await chain.compiled(creating(GROWTH), failed("Custom(0)"));
  });

  it("a caller is not shown the lamports that its callee adds to a program's account", async () => {
    const paying = (finish) =>
      run(A, [writable(C), signing(payer), SYSTEM], (script) =>
        finish(look(script.invoke(abi, transfer(payer, C, 5)))),
      );
    await chain.refused(paying(look), failed("ExternalAccountLamportSpend"));
    await chain.compiled(paying((script) => script.add(FIRST.lamports, 5)));
  });

  it("a call pays for the data of each account that it passes, once", async () => {
    const units = [];
    for (const data of [249, 250, 25_000]) {
      const each = await chain.create({ data });
      units.push(
        (await chain.compiled(run(A, [each, B], (script) => script.invoke(abi, run(B, [each, each])))))
          .computeUnits,
      );
    }
    assert.equal(
      units.map((each) => each - units[0]),
      [0, 1, 100],
    );
  });
}

test.run();
