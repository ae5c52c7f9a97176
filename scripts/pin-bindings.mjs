// V8 compiles a module's `const` into the code that uses it. It must load and check anything else at each use: a `var`,
// which is what the bundler makes of every constant, a function declaration, an import and an export. That costs about
// a tenth of the time to parse a request, so this rewrites the top level of each built file to use `const` for all four.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import ts from "typescript";

/** The names that are assigned anywhere in a file, in any scope. A variable with such a name stays a variable. */
function assignedNames(file) {
  const names = new Set();
  const addAll = (node) => (ts.isIdentifier(node) ? void names.add(node.text) : ts.forEachChild(node, addAll));
  const addTarget = (node) => {
    if (!ts.isPropertyAccessExpression(node) && !ts.isElementAccessExpression(node)) addAll(node);
  };
  const visit = (node) => {
    const { FirstAssignment, LastAssignment, PlusPlusToken, MinusMinusToken } = ts.SyntaxKind;
    const operator = node.operatorToken?.kind;
    if (operator >= FirstAssignment && operator <= LastAssignment) addTarget(node.left);
    if (node.operand && (node.operator === PlusPlusToken || node.operator === MinusMinusToken)) addTarget(node.operand);
    const isLoop = ts.isForOfStatement(node) || ts.isForInStatement(node);
    if (isLoop && !ts.isVariableDeclarationList(node.initializer)) addTarget(node.initializer);
    ts.forEachChild(node, visit);
  };
  visit(file);
  return names;
}

const namesIn = (binding) =>
  ts.isIdentifier(binding) ? [binding.text] : binding.elements.flatMap(({ name }) => (name ? namesIn(name) : []));

function pin(source) {
  const file = ts.createSourceFile("built.js", source, ts.ScriptTarget.Latest, true);
  const assigned = assignedNames(file);
  const variables = new Set();
  const [imports, functions, rest] = [[], [], []];
  for (const statement of file.statements) {
    const comments = source.slice(statement.pos, statement.getStart());
    const text = statement.getText();
    const imported = statement.importClause?.namedBindings?.elements;
    const exported = statement.moduleSpecifier ? undefined : statement.exportClause?.elements;
    if (imported && statement.importClause.name) {
      imports.push(comments + text);
    } else if (imported) {
      const names = imported.map(({ name, propertyName }) => [(propertyName ?? name).text, name.text]);
      const list = names.map(([outer, local]) => `${outer} as $${local}`).join(", ");
      imports.push(`${comments}import { ${list} } from ${statement.moduleSpecifier.getText()};`);
      imports.push(...names.map(([, local]) => `\nconst ${local} = $${local};`));
    } else if (exported) {
      const names = exported.map(({ name, propertyName }) => [(propertyName ?? name).text, name.text]);
      const changing = names.find(([local]) => variables.has(local));
      if (changing)
        throw new Error(`${changing[0]} is exported and may be assigned, so a constant cannot stand for it.`);
      rest.push(comments, ...names.map(([local, outer]) => `const $$${outer} = ${local};\n`));
      rest.push(`export { ${names.map(([, outer]) => `$$${outer} as ${outer}`).join(", ")} };`);
    } else if (statement.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.ExportKeyword)) {
      rest.push(comments + text);
    } else if (ts.isFunctionDeclaration(statement) && !assigned.has(statement.name.text)) {
      // A declaration is hoisted, so its constant goes before all that could call it.
      functions.push(`${comments}const ${statement.name.text} = ${text};`);
    } else if (ts.isVariableStatement(statement)) {
      rest.push(comments);
      for (const declaration of statement.declarationList.declarations) {
        const names = namesIn(declaration.name);
        const isVariable = !declaration.initializer || names.some((name) => assigned.has(name));
        if (isVariable) for (const name of names) variables.add(name);
        rest.push(`${isVariable ? "var" : "const"} ${declaration.getText()};\n`);
      }
    } else {
      (ts.isImportDeclaration(statement) ? imports : rest).push(comments + text);
    }
  }
  return `${[...imports, ...functions, ...rest].join("")}\n`;
}

for (const name of readdirSync("dist", { recursive: true })) {
  if (name.endsWith(".js") && name !== "cli.js")
    writeFileSync(`dist/${name}`, pin(readFileSync(`dist/${name}`, "utf8")));
}
