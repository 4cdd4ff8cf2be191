#!/usr/bin/env node
// Starts the binary from the package that npm picked for this platform.
"use strict";

const { spawnSync } = require("node:child_process");

const platform = `${process.platform}-${process.arch}`;
const file = process.platform === "win32" ? "oldhabits.exe" : "oldhabits";

let binary;
try {
  binary = require.resolve(`oldhabits-${platform}/${file}`);
} catch {
  console.error(`error: the package oldhabits-${platform}, which holds the binary, is not installed`);
  console.error("  = help: install without --omit=optional; on a platform with no such package, use cargo");
  process.exit(2);
}

const result = spawnSync(binary, process.argv.slice(2), { stdio: "inherit" });
if (result.error) {
  console.error(`error: cannot start ${binary}: ${result.error.message}`);
}
if (result.signal) {
  process.kill(process.pid, result.signal);
}
process.exit(result.status ?? 2);
