// `make lint` runs this from the project's root, to which the paths are relative.
import js from "@eslint/js";
import globals from "globals";
import unchecked from "./unchecked.js";

export default [
  { ignores: ["**/.*/", "venv/", "dist/", ...unchecked] },
  js.configs.recommended,
  {
    // The oldest browsers that the field log supports know no later syntax.
    languageOptions: { ecmaVersion: 2021, globals: globals.browser },
    rules: { eqeqeq: ["error", "smart"], "no-var": "error", "prefer-const": "error" },
  },
];
