import { setFlagsFromString } from "node:v8";
import * as assert from "uvu/assert";
import { assertFaults, machineSuite, VERSIONS } from "./support/machine.js";
import { randomProgram } from "./support/random-program.js";
import { FIRST_SEED } from "./support/seed.js";

const test = machineSuite("random programs");

/** Runs each program on its inputs, and then with just enough units and with one fewer. */
async function runPrograms(machine, version, firstSeed, count) {
  let compiled = 0;
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const { elf, inputs } = randomProgram(seed, version);
    const program = await machine.deploy(elf);
    for (const data of inputs) {
      const result = await machine.call(program, { data, units: 200_000 });
      if (result.err !== null) {
        assertFaults(result, `seed ${seed}`);
        continue;
      }
      assert.is(result.how, "compiled", `seed ${seed}`);
      if (data !== inputs[0]) continue;
      compiled++;
      const units = result.computeUnits;
      assert.is((await machine.call(program, { data, units })).how, "compiled", `seed ${seed}`);
      assertFaults(await machine.call(program, { data, units: units - 1 }), `seed ${seed}`);
    }
  }
  assert.ok(compiled > 0.8 * count, `only ${compiled} of ${count} programs ran compiled`);
}

for (const version of VERSIONS) {
  test(`v${version}: random programs give LiteSVM's results, and are declined only if they fault`, ({
    machine,
  }) => runPrograms(machine, version, FIRST_SEED, 150));
}

// Last, since the flags hold for the whole process.
test("random programs give the same results from V8's optimising compiler, which runs hot code", async ({
  machine,
}) => {
  setFlagsFromString("--no-liftoff");
  for (const version of VERSIONS) await runPrograms(machine, version, FIRST_SEED + 1000, 40);
});

test.run();
