#!/usr/bin/env node
import { run } from "./commands.js";

// A reader such as `head` may leave early, which is no failure.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

// Where stderr is gone, there is nowhere to say so.
process.stderr.on("error", () => {});

process.exitCode = await run(process.argv.slice(2));
