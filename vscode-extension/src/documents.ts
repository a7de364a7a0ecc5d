/** Which documents the server analyses. */

import * as vscode from "vscode";

/** Another extension may own the language id of `.qasm` files, so their name counts too. */
export const SELECTOR = ["file", "untitled"].flatMap((scheme) => [
  ...["qil", "openqasm", "qasm"].map((language) => ({ scheme, language })),
  { scheme, pattern: "**/*.{qil,qasm}" },
]);

export function isProgram(document: vscode.TextDocument): boolean {
  return vscode.languages.match(SELECTOR, document) > 0;
}
