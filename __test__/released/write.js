'use strict'
// Records what a release encrypts and exports, for release.test.js. Run it once for each release, and never again:
//   node __test__/released/write.js BUILT_CHECKOUT

const assert = require('node:assert/strict')
const fs = require('node:fs')
const { createRequire } = require('node:module')
const os = require('node:os')
const path = require('node:path')
const { mock } = require('node:test')
const { listRuns, runPipeline } = require('./commands.js')
const { exportedNames } = require('./names.js')
const { listCases } = require('./values.js')

const checkout = path.resolve(process.argv[2])
const load = createRequire(path.join(checkout, 'package.json'))
const { version, bin } = load('./package.json')

/** Each is read back by the release itself, so that nothing is recorded that never opened. */
async function writeValues() {
  const { perform } = load('./__test__/support/vectors.js')
  const call = async (vector) => {
    const { returns } = await perform(vector, vector.module, { mock, after() {} })
    mock.reset()
    return returns
  }
  const vectors = []
  for (const [write, toVector] of listCases()) {
    const vector = toVector(await call(write))
    assert.deepEqual(await call(vector), vector.returns, vector.name)
    vectors.push(vector)
  }
  return vectors
}

function writeCommands() {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), 'polycipher-'))
  const run = (recorded) => runPipeline(checkout, scratch, recorded)
  const runs = listRuns(run, load)
  for (const recorded of runs) assert.equal(run(recorded), recorded.output)
  const flagsOf = (command) => [...new Set(run({ pipeline: [`${command} --help`] }).match(/--[\w-]+/g))]
  const flags = Object.fromEntries(Object.keys(bin).map((command) => [command, flagsOf(command)]))
  fs.rmSync(scratch, { recursive: true })
  return { flags, runs }
}

async function main() {
  const lines = (items) => items.join(',\n')
  const names = Object.entries(await exportedNames(checkout))
  const files = {
    'values.json': `[\n${lines((await writeValues()).map((vector) => JSON.stringify(vector)))}\n]`,
    'commands.json': JSON.stringify(writeCommands(), null, 2),
    'names.json': `{\n${lines(names.map((entry) => entry.map((part) => JSON.stringify(part)).join(': ')))}\n}`,
  }
  const folder = path.join(__dirname, version)
  // It throws if the folder is there: newer code must not replace what a release wrote.
  fs.mkdirSync(folder)
  for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(folder, name), `${text}\n`)
}

main()
