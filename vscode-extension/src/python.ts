/** Finding a Python that can run the server. */

import { type Command, findAll, type Machine, searchFolders } from "./machine";
import { SetupError } from "./setupError";

const OLDEST_MINOR = 11;
const NAMES = ["python3", "python", "python3.14", "python3.13", "python3.12", "python3.11"];
const PROBE_TIMEOUT_MS = 30_000;

/** Where Homebrew and python.org install. An editor started from the Dock may lack them on PATH. */
const MACOS_FOLDERS = ["/opt/homebrew/bin", "/usr/local/bin"];

/** Python 2 must be able to run this too, and it must not import from the working folder. */
const PRINT_VERSION = "import sys; print('%d.%d' % sys.version_info[:2])";

/** The first Python that is new enough, preferring the one the user selected. */
export async function findPython(machine: Machine, selected?: string): Promise<Command> {
  let tooOld = "";
  for (const python of await candidates(machine, selected)) {
    const version = await versionOf(machine, python);
    if (!version) continue;
    const [major, minor] = version;
    if (major > 3 || (major === 3 && minor >= OLDEST_MINOR)) return python;
    tooOld ||= `${python[0]} is Python ${major}.${minor}`;
  }
  throw new SetupError(
    `QIL needs Python 3.${OLDEST_MINOR} or newer, but ${tooOld || "found no Python"}. ` +
      "Install it, or select it with the Python extension, and try again.",
  );
}

async function candidates(machine: Machine, selected?: string): Promise<Command[]> {
  const folders = searchFolders(machine);
  if (machine.platform === "darwin") folders.push(...MACOS_FOLDERS);
  const launchers = machine.platform === "win32" ? await findAll(machine, "py", folders) : [];
  const programs = await Promise.all(NAMES.map((name) => findAll(machine, name, folders)));
  return [
    ...(selected ? [[selected] as const] : []),
    ...launchers.map((launcher) => [launcher, "-3"] as const),
    ...[...new Set(programs.flat())].map((program) => [program] as const),
  ];
}

/** Undefined for what only looks like Python: an inactive pyenv shim, or the Windows Store's stub. */
async function versionOf(machine: Machine, python: Command): Promise<[number, number] | undefined> {
  const output = await machine
    .run([...python, "-E", "-S", "-c", PRINT_VERSION], AbortSignal.timeout(PROBE_TIMEOUT_MS))
    .catch(() => "");
  const match = /^(\d+)\.(\d+)\s*$/m.exec(output);
  return match ? [Number(match[1]), Number(match[2])] : undefined;
}
