/**
 * Property testing for HTTP code, on fast-check: arbitraries, ready properties and an equality tester.
 *
 * @packageDocumentation
 */

export { arbitrarySplit, withSplit } from "./arbitraries/split.js";
export {
  arbitraryAuthority,
  arbitraryHeaderMap,
  arbitraryHeaderName,
  arbitraryHeaderValue,
  arbitraryMethod,
  arbitraryRequest,
  arbitraryRequestTarget,
  arbitraryResponse,
  arbitraryStatusCode,
  arbitraryUri,
  arbitraryVersion,
} from "./arbitraries/values.js";
export { equalityTester } from "./equality-tester.js";
export {
  arbitraryMalformed,
  type Malformed,
  type MalformedOptions,
  type RefusalRule,
  type RefusalRuleName,
  refusalRules,
} from "./faults/malformed.js";
export type { MessageKind, PlainField, PlainMessage, PlainRequest, PlainResponse } from "./plain-message.js";
export { type AgreementOptions, checkAgreement } from "./properties/agreement.js";
export type { Observed, Reading } from "./properties/observation.js";
export {
  checkParsing,
  checkRefusals,
  checkRoundTrip,
  checkSplitInvariance,
  type Read,
  type Write,
} from "./properties/parser-properties.js";
export type { RunOptions } from "./properties/property.js";
export { checkEndToEndIntact, checkHopByHopRemoved, type Forward } from "./properties/proxy-properties.js";
export {
  arbitraryPipeline,
  arbitrarySpelling,
  arbitraryWire,
  type Pipeline,
  type SpellingOptions,
  type Wire,
} from "./wire/wire.js";
export type { WireFeature, WireOptions, WireTolerance } from "./wire-options.js";
