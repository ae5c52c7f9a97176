import * as z from "zod";
import type { HeaderMap } from "../header/header-map.js";
import { invalidArgument } from "../internal/arguments.js";
import { negotiateLanguage } from "../typed-header/evaluate/negotiation.js";
import { checkZod } from "./zod-version.js";

/** The messages of one language. Pass it as the options of Zod's `parse`, or as `libraryOptions` to `decodeBody`. */
export type Locale = {
  /** The language tag, for `Content-Language`. */
  readonly language: string;
  /** Words an issue. A message that the schema itself gives comes first. */
  readonly error: z.core.$ZodErrorMap;
};

type LoadLocale = () => { localeError: z.core.$ZodErrorMap };

/** Zod's old names for Khmer and Ukrainian, which are no language tags. */
const MISNAMED = ["kh", "ua"];

let installed: ReadonlyMap<string, LoadLocale> | undefined;

/** Zod's locales by language tag: `frCA` is `fr-CA`. */
function installedLocales(): ReadonlyMap<string, LoadLocale> {
  checkZod();
  installed ??= new Map(
    Object.entries<LoadLocale>(z.locales)
      .filter(([name]) => !MISNAMED.includes(name))
      .map(([name, load]) => [name.replace(/[A-Z]/, "-$&"), load]),
  );
  return installed;
}

function loaderOf(language: string): LoadLocale {
  const load = installedLocales().get(language);
  if (load !== undefined) return load;
  throw invalidArgument(`The languages must be one or more of Zod's: ${[...installedLocales().keys()].join(", ")}.`);
}

/**
 * The Zod locale that a request's `Accept-Language` likes best. It holds for the calls that it is passed to, and
 * Zod's global configuration is not touched.
 *
 * @param languages The tags to choose from. The first serves where none is acceptable. Defaults to all, English first.
 * @example
 * await decodeBody(request, json(User), { libraryOptions: negotiateLocale(request.headers, ["en", "ar"]) });
 */
export function negotiateLocale(headers: HeaderMap, languages?: readonly string[]): Locale {
  const offers = languages ?? ["en", ...installedLocales().keys()];
  const language = negotiateLanguage(headers, offers) ?? offers[0] ?? "";
  for (const offer of offers) loaderOf(offer);
  const load = loaderOf(language);
  let words: z.core.$ZodErrorMap | undefined;
  return {
    language,
    error(issue) {
      // Most requests are valid, and never need the dictionary.
      words ??= load().localeError;
      return words(issue);
    },
  };
}
