/**
 * The private Python environment, made from the wheel inside the extension.
 *
 * Each attempt gets a folder of its own, named after the wheel's contents and marked when it is
 * complete. So a new wheel gets a new environment, an interrupted install is never used, and two
 * windows that install at once need no lock.
 */

import { createHash } from "node:crypto";
import * as fs from "node:fs/promises";
import * as path from "node:path";

import type { Command, Machine } from "./machine";
import { SetupError } from "./setupError";

const COMPLETE = "complete";
const ABANDONED_AFTER_MS = 24 * 60 * 60 * 1000;

export class PrivateEnvironment {
  constructor(
    private readonly machine: Machine,
    private readonly wheelFolder: string,
    private readonly storage: string,
  ) {}

  /** The server of an environment made from this wheel, if there is one that still works. */
  async existing(): Promise<Command | undefined> {
    const { prefix } = await this.wheel();
    for (const folder of await this.folders()) {
      if (!path.basename(folder).startsWith(prefix) || !(await isComplete(folder))) continue;
      if (await this.works(folder)) return this.server(folder);
    }
    return undefined;
  }

  async create(python: Command, signal?: AbortSignal): Promise<Command> {
    const { file, prefix } = await this.wheel();
    const earlier = await this.folders();
    await fs.mkdir(this.storage, { recursive: true });
    const folder = await fs.mkdtemp(path.join(this.storage, prefix));
    const step = (command: Command, failure: string) =>
      this.machine.run(command, signal).catch((cause: unknown) => {
        const message = signal?.aborted
          ? "The installation of QIL's server was cancelled."
          : failure;
        throw new SetupError(message, { cause });
      });
    try {
      await step(
        [...python, "-I", "-m", "venv", folder],
        `${python[0]} could not create an environment for QIL's server. ` +
          "On Debian and Ubuntu, install python3-venv.",
      );
      await step(
        [...this.python(folder), "-m", "pip", "install", "--no-input", "--no-user", file],
        "pip could not install QIL's server. It needs to reach PyPI once; the log says what failed.",
      );
    } catch (error) {
      await remove(folder);
      throw error;
    }
    await fs.writeFile(path.join(folder, COMPLETE), "");
    await Promise.all(earlier.map((other) => this.removeIfObsolete(other, prefix)));
    return this.server(folder);
  }

  /** Isolated, so that neither PYTHONPATH nor a file in the workspace can shadow a module. */
  private python(folder: string): Command {
    const program = this.machine.platform === "win32" ? "Scripts/python.exe" : "bin/python";
    return [path.join(folder, program), "-I"];
  }

  private server(folder: string): Command {
    return [...this.python(folder), "-m", "qil_server"];
  }

  /** An environment breaks when the Python it was made from is upgraded or removed. */
  private works(folder: string): Promise<boolean> {
    return succeeds(this.machine.run([...this.python(folder), "-c", "import lark"]));
  }

  private async removeIfObsolete(folder: string, prefix: string): Promise<void> {
    const obsolete = (await isComplete(folder))
      ? !path.basename(folder).startsWith(prefix) || !(await this.works(folder))
      : await isAbandoned(folder);
    if (obsolete) await remove(folder);
  }

  private async wheel(): Promise<{ file: string; prefix: string }> {
    const file = (await list(this.wheelFolder)).find((name) => name.endsWith(".whl"));
    if (!file)
      throw new SetupError("This build of QIL holds no server. Build it with `make vsix`.");
    const digest = createHash("sha256").update(await fs.readFile(file));
    return { file, prefix: `${digest.digest("hex").slice(0, 8)}-` };
  }

  private folders(): Promise<string[]> {
    return list(this.storage);
  }
}

async function list(folder: string): Promise<string[]> {
  const names = await fs.readdir(folder).catch(() => []);
  return names.map((name) => path.join(folder, name));
}

function succeeds(work: Promise<unknown>): Promise<boolean> {
  return work.then(
    () => true,
    () => false,
  );
}

function isComplete(folder: string): Promise<boolean> {
  return succeeds(fs.access(path.join(folder, COMPLETE)));
}

async function isAbandoned(folder: string): Promise<boolean> {
  const status = await fs.stat(folder).catch(() => undefined);
  return status !== undefined && Date.now() - status.mtimeMs > ABANDONED_AFTER_MS;
}

/** Windows refuses while another window's server runs from the folder. A later install retries. */
async function remove(folder: string): Promise<void> {
  await succeeds(fs.rm(folder, { recursive: true, force: true }));
}
