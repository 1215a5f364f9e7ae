export type { PackObserver } from "./transaction-buffer.js";
