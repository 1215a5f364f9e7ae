export type { Metadata } from "../../litesvm/binding.js";
