// Given to `node --require`: every thread reports Windows, for which LiteSVM has no binary.
const Module = require("node:module");

const resolve = Module._resolveFilename;
Module._resolveFilename = function (request, ...rest) {
  if (request === "litesvm/dist/internal.js") Object.defineProperty(process, "platform", { value: "win32" });
  return resolve.call(this, request, ...rest);
};
