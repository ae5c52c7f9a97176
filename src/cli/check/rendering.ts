/** A check's report as text: a line for each rule, and then each finding with the means to repeat it. */
import type { CheckOutcome, CheckReport, CheckResult } from "../../testing/node/index.js";
import { type Paint, printable } from "../terminal.js";

const STYLES: Readonly<Record<CheckOutcome, Parameters<Paint>[0] | undefined>> = {
  violation: "red",
  warning: "yellow",
  accepted: "cyan",
  refused: undefined,
  passed: undefined,
  skipped: "dim",
};

function label(outcome: CheckOutcome, text: string, paint: Paint): string {
  const style = STYLES[outcome];
  return style === undefined ? text : paint(style, text);
}

function finding(
  { outcome, rule, section, description, detail, command, upstreamCommand }: CheckResult,
  paint: Paint,
): string[] {
  return [
    "",
    `${label(outcome, outcome, paint)}: ${paint("bold", rule)} (${section})`,
    `  ${description}. ${printable(detail)}`,
    ...(upstreamCommand ? [`  ${upstreamCommand} & sleep 1`] : []),
    ...(command ? [`  ${command}`] : []),
  ];
}

export function render({ url, seed, results }: CheckReport, paint: Paint): string {
  const width = Math.max(...results.map(({ rule }) => rule.length));
  const having = (wanted: string): CheckResult[] => results.filter(({ outcome }) => outcome === wanted);
  const counts = Object.keys(STYLES).map((outcome) => {
    const { length } = having(outcome);
    return `${length} ${outcome}${length !== 1 && !outcome.endsWith("ed") ? "s" : ""}`;
  });
  return [
    ...results.map(
      ({ outcome, rule, section, detail }) =>
        `${label(outcome, outcome.padEnd(9), paint)}  ${rule.padEnd(width)}  ${section.padEnd(15)}  ${printable(detail)}`,
    ),
    ...[...having("warning"), ...having("violation")].flatMap((result) => finding(result, paint)),
    "",
    `${printable(url)}: ${counts.join(", ")}.`,
    `To send the same messages again, pass --seed ${seed}.`,
  ].join("\n");
}
