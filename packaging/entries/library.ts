export * from "../../host-tools/mod.ts";
