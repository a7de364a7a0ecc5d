import assert from "node:assert/strict";
import * as fs from "node:fs/promises";
import * as os from "node:os";
import * as path from "node:path";
import { test, type TestContext } from "node:test";

import { PrivateEnvironment } from "../src/environment";
import { type Machine, thisMachine } from "../src/machine";

const PYTHON = ["python3"] as const;

/** Real folders and a pretended Python, which fails any command that has a word in `failing`. */
async function setUp(t: TestContext, platform: NodeJS.Platform = "linux") {
  const root = await fs.mkdtemp(path.join(os.tmpdir(), "qil-"));
  t.after(() => fs.rm(root, { recursive: true }));
  const wheel = path.join(root, "qil.whl");
  const storage = path.join(root, "storage");
  await fs.writeFile(wheel, "first");
  const failing = new Set<string>();
  const machine: Machine = {
    ...thisMachine,
    platform,
    run: (command, signal) =>
      signal?.aborted || command.some((word) => failing.has(word))
        ? Promise.reject(new Error("failed"))
        : Promise.resolve(""),
  };
  const count = async () => (await fs.readdir(storage)).length;
  return {
    environment: new PrivateEnvironment(machine, root, storage),
    wheel,
    storage,
    failing,
    count,
  };
}

test("an environment is made once and found again", async (t) => {
  const { environment } = await setUp(t);
  assert.equal(await environment.existing(), undefined);
  const server = await environment.create(PYTHON);
  assert.match(server.join(" "), /bin.python -I -m qil_server$/);
  assert.deepEqual(await environment.existing(), server);
});

test("on Windows its Python is in Scripts", async (t) => {
  const { environment } = await setUp(t, "win32");
  assert.match((await environment.create(PYTHON))[0], /Scripts.python\.exe$/);
});

test("a changed wheel of the same name gets a new environment in place of the old", async (t) => {
  const { environment, wheel, count } = await setUp(t);
  await environment.create(PYTHON);
  await fs.writeFile(wheel, "second");
  assert.equal(await environment.existing(), undefined);
  await environment.create(PYTHON);
  assert.equal(await count(), 1);
});

test("an environment whose Python has gone is replaced", async (t) => {
  const { environment, failing, count } = await setUp(t);
  failing.add((await environment.create(PYTHON))[0]);
  assert.equal(await environment.existing(), undefined);
  await environment.create(PYTHON);
  assert.equal(await count(), 1);
});

test("an unfinished environment is never used, and is removed only when old", async (t) => {
  const { environment, count } = await setUp(t);
  const folder = path.resolve((await environment.create(PYTHON))[0], "../..");
  await fs.rm(path.join(folder, "complete"));
  assert.equal(await environment.existing(), undefined);
  await environment.create(PYTHON);
  assert.equal(await count(), 2, "another window may still be installing into it");
  await fs.utimes(folder, 0, 0);
  await environment.create(PYTHON);
  await assert.rejects(fs.access(folder));
});

for (const [step, advice] of Object.entries({ venv: /install python3-venv/, pip: /reach PyPI/ })) {
  test(`a failure of ${step} is explained and leaves nothing behind`, async (t) => {
    const { environment, failing, count } = await setUp(t);
    failing.add(step);
    await assert.rejects(environment.create(PYTHON), advice);
    assert.equal(await count(), 0);
  });
}

test("a cancelled installation says so", async (t) => {
  const { environment } = await setUp(t);
  await assert.rejects(environment.create(PYTHON, AbortSignal.abort()), /cancelled/);
});
