/** Valid requests, in every spelling and split, get one answer each. */
import fc, { type Arbitrary } from "fast-check";
import { fromByteString, toByteString } from "../../../bytes/byte-string.js";
import { content, fieldLines, ordinaryName } from "../../arbitraries/grammar.js";
import type { Meaning } from "../../arbitraries/meanings.js";
import { withSplit } from "../../arbitraries/split.js";
import type { PlainRequest } from "../../plain-message.js";
import { spell } from "../../wire/spelling.js";
import { type Style, style } from "../../wire/style.js";
import { FEATURES, type WireFeature, wantedBy } from "../../wire-options.js";
import type { Exchange, Probe } from "../socket/exchange.js";
import { marked, notOneAnswer, type Rule, type Subject, type Trial, type Verdict, verdict } from "./rule.js";

const ONE_ANSWER = verdict("passed", "Each got one answer.");

/** A client must not send chunks to a server that is not known to take HTTP/1.1 (RFC 9112 6.1). */
const CHUNK_FEATURES: readonly WireFeature[] = ["chunked", "chunk-extensions", "trailers"];

export function usableFeatures({ isHttp10 }: Subject): WireFeature[] {
  return FEATURES.filter((name) => !isHttp10 || !CHUNK_FEATURES.includes(name));
}

/** Requests for the URL. Only POST and the site's own method have content. */
export function requests(
  { site, target }: Subject,
  features: readonly WireFeature[],
  methods = [site.method],
): Arbitrary<Meaning<PlainRequest>> {
  const fields = fieldLines(ordinaryName(), features.includes("opaque-bytes"), 4);
  const trailers = fieldLines(fc.constant("X-Checksum"), false, features.includes("trailers") ? 2 : 0);
  return fc.tuple(fc.constantFrom(...methods), fields, content(), trailers).map(([method, fields, body, trailers]) => ({
    method,
    message: {
      method,
      target: site.path,
      version: "HTTP/1.1",
      headers: [["Host", target.authority], ...fields],
      ...(method === "POST" || method === site.method ? { body, trailers } : { body: "", trailers: [] }),
    },
  }));
}

function styles(features: readonly WireFeature[]): Arbitrary<Style> {
  return style(wantedBy({ without: FEATURES.filter((name) => !features.includes(name)) }));
}

function probeFor(subject: Subject, meaning: Meaning<PlainRequest>, how: Style): Probe {
  return marked(subject, { pieces: [spell(meaning, how).text], methods: [meaning.method] });
}

/** Two requests that mean the same. The second must not be found malformed where the first is not. */
function comparison(subject: Subject, usual: Probe, other: Probe, onRefusal: "violation" | "warning"): Trial {
  const isRefusal = ({ answers }: Exchange): boolean => [400, 501, 505].includes(answers[0]?.status ?? 0);
  return async (ask): Promise<Verdict> => {
    const exchange = await ask(other);
    const problem = notOneAnswer(exchange, subject);
    if (problem === undefined && !isRefusal(exchange)) return ONE_ANSWER;
    const control = await ask(usual);
    if (notOneAnswer(control, subject)) return verdict("skipped", "The plain form of the request fails too.");
    if (problem !== undefined || isRefusal(control)) return problem ?? ONE_ANSWER;
    const [before, after] = [control, exchange].map(({ answers }) => answers[0]?.status);
    return verdict(
      onRefusal,
      `Answered with ${after}, where the plain form of the same request gets ${before}.`,
      exchange,
    );
  };
}

type Variation = (message: PlainRequest) => Partial<PlainRequest>;

/** What takes the feature out of a request again, where it is in the meaning and not in the style. */
const WITHOUT: Partial<Record<WireFeature, Variation>> = {
  trailers: () => ({ trailers: [] }),
  "opaque-bytes": ({ headers }) => ({
    headers: headers.map(([name, value]) => [name, value.replace(/[\x80-\xff]/g, "a")]),
  }),
};

/** `onRefusal` is a violation where the RFC says that a recipient must understand the feature. */
function spellingRule(
  feature: WireFeature,
  section: string,
  onRefusal: "violation" | "warning",
  description: string,
): Rule {
  const isChunked = CHUNK_FEATURES.includes(feature);
  const trials = (subject: Subject): Arbitrary<Trial>[] => {
    if (isChunked && subject.isHttp10) return [fc.constant(async () => verdict("skipped", "HTTP/1.0 has no chunks."))];
    const { target, site } = subject;
    // A server may refuse content in a GET (RFC 9110 9.3.1), and one that speaks HTTP/1.0 need not know absolute targets.
    const isExcused = isChunked ? site.method === "GET" : feature === "absolute-form" && subject.isHttp10;
    const absolute = { target: `${target.isSecure ? "https" : "http"}://${target.authority}${site.path}` };
    const pairs = fc.tuple(requests(subject, [feature]), styles([feature]), styles([]));
    return [
      pairs.map(([{ message, method }, how, plainly]) => {
        const framing = isChunked ? "chunked" : "length";
        const usual = { method, message: { ...message, ...WITHOUT[feature]?.(message) } };
        const other = { method, message: { ...message, ...(feature === "absolute-form" && absolute) } };
        return comparison(
          subject,
          probeFor(subject, usual, { ...plainly, framing: feature === "chunked" ? "length" : framing }),
          probeFor(subject, other, { ...how, framing }),
          isExcused ? "warning" : onRefusal,
        );
      }),
    ];
  };
  return { name: feature, section, description, runs: feature === "field-padding" ? 60 : 16, trials };
}

export function validRules(): Rule[] {
  return [
    {
      name: "valid-requests",
      section: "RFC 9112 9.3",
      description: "Valid requests in any spelling",
      runs: 12,
      trials: (subject) =>
        ["GET", "POST", "OPTIONS"].map((method) => {
          const features = usableFeatures(subject);
          return fc.tuple(requests(subject, features, [method]), styles(features)).map(
            ([meaning, how]): Trial =>
              async (ask) =>
                notOneAnswer(await ask(probeFor(subject, meaning, how)), subject) ?? ONE_ANSWER,
          );
        }),
    },
    spellingRule("name-case", "RFC 9110 5.1", "violation", "Field names are in any case"),
    spellingRule("field-padding", "RFC 9110 5.5", "violation", "Spaces and tabs come around field values"),
    spellingRule("opaque-bytes", "RFC 9110 5.5", "warning", "Field values hold bytes 80 to FF"),
    spellingRule("leading-zeros", "RFC 9110 8.6", "warning", "Content-Length starts with zeros"),
    spellingRule("absolute-form", "RFC 9112 3.2.2", "violation", "The target is a whole URL"),
    spellingRule("chunked", "RFC 9112 7.1", "violation", "The content comes in chunks"),
    spellingRule("chunk-extensions", "RFC 9112 7.1.1", "violation", "Chunks have extensions"),
    spellingRule("trailers", "RFC 9112 7.1.2", "warning", "Trailer fields follow the chunks"),
    {
      name: "split-requests",
      section: "RFC 9112 2.2",
      description: "A valid request arrives in pieces",
      runs: 16,
      trials(subject) {
        const features = usableFeatures(subject);
        const whole = fc.tuple(requests(subject, features), styles(features)).map(([meaning, how]) => {
          const probe = probeFor(subject, meaning, how);
          return { probe, bytes: fromByteString(probe.pieces.join("")) };
        });
        return [
          withSplit(whole).map(({ probe, pieces }) =>
            comparison(subject, probe, { ...probe, pieces: pieces.map((piece) => toByteString(piece)) }, "violation"),
          ),
        ];
      },
    },
  ];
}
