import ts from "typescript";

const SHORT_CIRCUITS = [
  ts.SyntaxKind.AmpersandAmpersandToken,
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
];

function conditionOf(node) {
  if (ts.isIfStatement(node) || ts.isWhileStatement(node) || ts.isDoStatement(node)) return node.expression;
  return ts.isForStatement(node) || ts.isConditionalExpression(node) ? node.condition : undefined;
}

/** Makes TypeScript count its blocks, cases and both ways of each condition. `newCounter` gives a counting expression. */
export function instrument(text, newCounter) {
  const file = ts.createSourceFile("source.ts", text, ts.ScriptTarget.Latest, true);
  let output = "";
  let copied = 0;
  const insert = (at, code) => {
    output += text.slice(copied, at) + code;
    copied = at;
  };
  const visit = (node) => {
    const { parent } = node;
    let [before, after] = ["", ""];
    if (conditionOf(parent) === node) [before, after] = ["((", `) ? (${newCounter()}, 1) : (${newCounter()}, 0))`];
    else if (
      ts.isBinaryExpression(parent) &&
      parent.right === node &&
      SHORT_CIRCUITS.includes(parent.operatorToken.kind)
    )
      [before, after] = [`(${newCounter()}, `, ")"];
    else if (!ts.isSourceFile(parent) && parent.statements?.[0] === node) before = `${newCounter()};`;
    if (before) insert(node.getStart(), before);
    ts.forEachChild(node, visit);
    if (after) insert(node.end, after);
  };
  ts.forEachChild(file, visit);
  return output + text.slice(copied);
}
