export * from "./vvc.js";
