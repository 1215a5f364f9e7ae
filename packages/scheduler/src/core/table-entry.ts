export { EntryBuilder as TableEntry } from "./entry-builder.js";
