// `#runtime/external`: both ends of Agave's external scheduler protocol.
//
// `attach` runs our pack for a validator. `SchedulerSocket` lets another process's scheduler drive our workers: each
// logon becomes an `ExternalSession`, and a `SchedulerSwitch` falls back to the built-in pack when there is none.

export { attach } from "./attach.js";
export type { AttachSummary } from "./attach-state.js";
export type { ProtocolFaults, SchedulerConduct } from "./conduct.js";
export { type SchedulerFigures, SchedulerMeter } from "./scheduler-meter.js";
export { SchedulerSocket } from "./scheduler-socket.js";
