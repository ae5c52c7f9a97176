import "./scanner-watch.mjs";
import { runChecks } from "./assert.mjs";
import { codecChecks } from "./codecs.mjs";
import { handlerChecks } from "./handlers.mjs";
import { http1Checks } from "./http1.mjs";
import { valueChecks } from "./values.mjs";

/** The checks that run inside each runtime. */
export const runSuite = (context) =>
  runChecks({ ...valueChecks, ...http1Checks, ...codecChecks, ...handlerChecks }, context);
