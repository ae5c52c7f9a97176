import { resolve } from "node:path";
import { defineConfig } from "vitest/config";
import { entryPoints } from "./scripts/entry-points.mjs";

export default defineConfig({
  resolve: {
    alias: entryPoints.map(({ specifier, source }) => ({
      find: new RegExp(`^${specifier}$`),
      replacement: resolve(source),
    })),
  },
  test: {
    setupFiles: ["test/support/setup.ts"],
    testTimeout: 30_000,
    projects: [
      {
        extends: true,
        test: { name: "unit", include: ["src/**/*.test.ts", "test/*.test.ts", "test/{network,fuzz}/*.test.ts"] },
      },
      // These two need programs that npm does not install: curl and nginx, and Chromium.
      { extends: true, test: { name: "interop", include: ["test/interop/*.test.ts"] } },
      { extends: true, test: { name: "browser", include: ["test/browser/*.test.ts"] } },
    ],
  },
});
