export type { SvmAccountCache as Mirror } from "./account-cache.js";
