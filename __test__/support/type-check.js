'use strict'
// Type-checks a program that has this package installed.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { ROOT, runNode } = require('./node.js')
const { scratchFolder } = require('./scratch.js')

const TSC = path.join(path.dirname(require.resolve('typescript/package.json')), 'bin/tsc')

/** Runs tsc, asserts that it finds no fault, and gives what it printed. */
function runTsc(args) {
  const { status, stdout, stderr } = runNode([TSC, ...args])
  assert.equal(status, 0, stdout + stderr)
  return stdout
}

/** `sources` has the text of each file by its name. */
function typeCheck(t, sources, options) {
  const folder = scratchFolder(t)
  fs.mkdirSync(path.join(folder, 'node_modules'))
  fs.symlinkSync(ROOT, path.join(folder, 'node_modules/polycipher'), 'junction')
  const typeRoots = [path.join(ROOT, 'node_modules/@types')]
  const compilerOptions = {
    module: 'node16',
    strict: true,
    noEmit: true,
    types: ['node'],
    typeRoots,
    ...options,
  }
  for (const [name, text] of Object.entries({
    ...sources,
    'tsconfig.json': JSON.stringify({ compilerOptions }),
  })) {
    fs.writeFileSync(path.join(folder, name), text)
  }
  // One thread, since each would count the same instantiations again.
  return runTsc(['--project', folder, '--singleThreaded', '--extendedDiagnostics'])
}

module.exports = { runTsc, typeCheck }
