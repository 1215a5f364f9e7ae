import { Command } from "commander";
import { test } from "uvu";
import * as assert from "uvu/assert";
import { addInputOptions } from "../dist/flags/input-flags.js";

function parse(words) {
  const program = new Command();
  const command = addInputOptions(program.command("run").argument("[files...]").option("--json"));
  program.parse(["run", ...words.split(" ")], { from: "user" });
  return { paths: command.args, options: command.opts() };
}

test("--account and --bpf-program take exactly two values, and repeat", () => {
  assert.equal(parse("a --account - x b --account=P y --bpf-program Q z - --account-dir d --any-blockhash"), {
    paths: ["a", "b", "-"],
    options: {
      account: [
        { address: "-", file: "x" },
        { address: "P", file: "y" },
      ],
      bpfProgram: [{ address: "Q", file: "z" }],
      accountDir: ["d"],
      anyBlockhash: true,
    },
  });
  assert.throws(() => parse("--account x --json"), /--account takes two values/);
  assert.throws(() => parse("--bpf-program x"), /--bpf-program takes two values/);
});

test.run();
