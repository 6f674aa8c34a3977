'use strict'
// Runs the project's own tests on a copy of it that has one build of the addon and no other to fall back on.

const assert = require('node:assert/strict')
const { spawnSync } = require('node:child_process')
const fs = require('node:fs')
const path = require('node:path')
const { ROOT } = require('../../support/node.js')
const { scratchFolder } = require('../../support/scratch.js')

const WASM = { 'polycipher.wasm': path.join(ROOT, 'polycipher.wasm') }
const LEFT_OUT = /^(\.git|node_modules|target|.*\.(node|wasm))$/

/** `builds` gives the file for each name that the loader looks for. Returns the copy's folder. */
function stage(t, builds) {
  const folder = scratchFolder(t)
  fs.cpSync(ROOT, folder, { recursive: true, filter: (source) => !LEFT_OUT.test(path.basename(source)) })
  for (const [name, file] of Object.entries(builds)) fs.copyFileSync(file, path.join(folder, name))
  fs.symlinkSync(path.join(ROOT, 'node_modules'), path.join(folder, 'node_modules'))
  return folder
}

/** Runs `node`, which is a command with its first arguments. Output goes through a file, as Wine needs. */
function runIn(folder, [command, ...node], args, env) {
  const log = path.join(folder, 'output.log')
  const file = fs.openSync(log, 'w')
  const { status, error } = spawnSync(command, [...node, ...args], {
    cwd: folder,
    env: { ...process.env, NODE_TEST_CONTEXT: undefined, POLYCIPHER_BACKEND: undefined, ...env },
    stdio: ['ignore', file, file],
    timeout: 600_000,
  })
  fs.closeSync(file)
  assert.ifError(error)
  return { status, output: fs.readFileSync(log, 'utf8') }
}

/** The platform, processor and backend that `node` really has. */
function describeRuntime(folder, node, env) {
  const script = "[process.platform, process.arch, require('polycipher').backend].join(' ')"
  return runIn(folder, node, ['-p', script], env).output.trim()
}

/** Runs a test file, and reports how many tests passed. One that ran none fails. */
function assertPasses(t, folder, node, file, env) {
  const { status, output } = runIn(folder, node, ['--test-reporter=tap', `__test__/${file}`], env)
  const failures = output.match(/^ *not ok [^]*?^ *\.\.\.$/gm)
  assert.equal(status, 0, failures?.join('\n') ?? output)
  const count = (name) => Number(new RegExp(`^# ${name} (\\d+)`, 'm').exec(output)?.[1])
  assert.ok(count('pass') > 0, output)
  t.diagnostic(`${file}: ${count('pass')} passed, ${count('skipped')} skipped`)
}

/** Every vector passes on `node`, which is the `runtime` that `describeRuntime` names. */
function assertVectorsPass(t, builds, node, runtime, env) {
  const folder = stage(t, builds)
  assert.equal(describeRuntime(folder, node, env), runtime)
  assertPasses(t, folder, node, 'vectors.test.js', env)
}

module.exports = { WASM, assertPasses, assertVectorsPass, describeRuntime, runIn, stage }
