/** The computer that the server will run on, behind an interface so that tests can be any system. */

import { execFile } from "node:child_process";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import { promisify } from "node:util";

/** A program and its arguments. No shell ever sees them. */
export type Command = readonly [program: string, ...args: string[]];

export interface Machine {
  readonly platform: NodeJS.Platform;
  readonly home: string;
  /** The value of PATH. */
  readonly searchPath: string;
  isExecutable(file: string): Promise<boolean>;
  /** Resolves to the standard output, and rejects if the command fails. */
  run(command: Command, signal?: AbortSignal): Promise<string>;
}

export const thisMachine: Machine = {
  platform: process.platform,
  home: os.homedir(),
  searchPath: process.env.PATH ?? "",

  async isExecutable(file) {
    try {
      await fs.access(file, fs.constants.X_OK);
      // Not `stat`, which fails on the aliases through which Windows offers Python.
      return !(await fs.lstat(file)).isDirectory();
    } catch {
      return false;
    }
  },

  async run([program, ...args], signal) {
    const options = { signal, cwd: os.homedir(), windowsHide: true, maxBuffer: Infinity };
    return (await promisify(execFile)(program, args, options)).stdout;
  },
};

/** The machine's own rules for paths. */
export function pathsOf(machine: Machine): path.PlatformPath {
  return machine.platform === "win32" ? path.win32 : path.posix;
}

/** Every program of this name in these folders, in their order. */
export async function findAll(
  machine: Machine,
  name: string,
  folders: string[],
): Promise<string[]> {
  const file = machine.platform === "win32" ? `${name}.exe` : name;
  const candidates = folders.map((folder) => pathsOf(machine).join(folder, file));
  const found = await Promise.all(candidates.map((candidate) => machine.isExecutable(candidate)));
  return candidates.filter((_, index) => found[index]);
}

/** The folders on PATH, less relative ones, through which a workspace could plant a program. */
export function searchFolders(machine: Machine): string[] {
  const paths = pathsOf(machine);
  return machine.searchPath
    .split(paths.delimiter)
    .map((folder) => folder.replace(/^"(.*)"$/, "$1"))
    .filter((folder) => paths.isAbsolute(folder));
}
