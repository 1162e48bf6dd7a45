// Checks the types of every script that unchecked.js does not list. `make lint` runs it from the project's root.
// `tsc` will not do: it also reports on a file that is left out, once a checked file imports it.
import ts from "typescript";
import unchecked from "./unchecked.js";

const { sys } = ts;
const root = sys.getCurrentDirectory().replaceAll("\\", "/");
const folder = `${root}/tools/js`;

const settings = ts.readJsonConfigFile(`${folder}/tsconfig.json`, sys.readFile);
const { fileNames, options, errors } = ts.parseJsonSourceFileConfigFileContent(settings, sys, folder);
const checked = fileNames.filter((name) => !unchecked.includes(name.slice(root.length + 1)));
const program = ts.createProgram(checked, options);
const problems = ts.sortAndDeduplicateDiagnostics([
  ...errors,
  ...checked.flatMap((name) => ts.getPreEmitDiagnostics(program, program.getSourceFile(name))),
]);
const host = { getCanonicalFileName: String, getCurrentDirectory: () => root, getNewLine: () => sys.newLine };
sys.write(ts.formatDiagnostics(problems, host));

// Otherwise a new script could take the name of a deleted one, and go unchecked.
const gone = unchecked.filter((name) => !sys.fileExists(name));
for (const name of gone) console.log(`${name} does not exist. Remove it from tools/js/unchecked.js.`);

console.log(`Checked the types of ${checked.length} scripts.`);
sys.exit(problems.length || gone.length ? 1 : 0);
