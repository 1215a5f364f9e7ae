// Loaded with --require, in every thread. It makes LiteSVM report one compute unit or one loaded byte too many, as the
// variable MISCOUNT says, so that compiled code differs from it.
const { prototype } = require("litesvm/dist/internal.js").TransactionMetadata;

const { computeUnitsConsumed, toString: debugText } = prototype;
if (process.env.MISCOUNT === "units") {
  prototype.computeUnitsConsumed = function () {
    return computeUnitsConsumed.call(this) + 1n;
  };
} else {
  prototype.toString = function () {
    return debugText.call(this).replace(/(?<=loaded_accounts_data_size: )\d+/, (bytes) => Number(bytes) + 1);
  };
}
