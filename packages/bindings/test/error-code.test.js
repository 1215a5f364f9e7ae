import { test } from "uvu";
import * as assert from "uvu/assert";
import {
  codedError,
  createRing,
  createSession,
  decodeBase58,
  findFailure,
  openConsumer,
  Progress,
  rangeError,
  TpuToPack,
  typeError,
  withCode,
} from "../dist/internal.js";

test("an error with a code keeps its class, message and cause", () => {
  const cause = new Error("cause");
  for (const [error, type, code] of [
    [typeError("text"), TypeError, "ERR_INVALID_ARGUMENT"],
    [rangeError("text"), RangeError, "ERR_INVALID_ARGUMENT"],
    [rangeError("text", "ERR_CAPACITY_EXCEEDED"), RangeError, "ERR_CAPACITY_EXCEEDED"],
    [withCode("ERR_INVALID_INPUT", new SyntaxError("text")), SyntaxError, "ERR_INVALID_INPUT"],
    [codedError("ERR_CLOSED", "text"), Error, "ERR_CLOSED"],
  ]) {
    assert.equal([error.constructor, error.message, error.code], [type, "text", code]);
  }
  assert.is(codedError("ERR_CLOSED", "text", { cause }).cause, cause);
});

test("what the package throws has a code", () => {
  for (const [call, name, code] of [
    [() => decodeBase58("0"), "SyntaxError", "ERR_INVALID_ARGUMENT"],
    [() => createSession({ workers: 0 }), "RangeError", "ERR_INVALID_ARGUMENT"],
    [() => findFailure({}), "TypeError", "ERR_INVALID_INPUT"],
    [
      () => openConsumer(createRing("spsc", TpuToPack, 8), Progress),
      "CorruptMemoryError",
      "ERR_CORRUPT_MEMORY",
    ],
  ]) {
    assert.throws(call, (error) => error.name === name && error.code === code);
  }
});

test.run();
