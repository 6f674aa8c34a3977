'use strict'
// Runs the `polycipher` command, under one key unless a test gives its own variables.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { FieldCipher } = require('polycipher')
const { ROOT, runNode } = require('./node.js')
const { scratchFolder } = require('./scratch.js')

const COMMAND = path.join(ROOT, 'bin', 'polycipher.js')
const key = FieldCipher.generateKey()
const cipherFor = (fields) => new FieldCipher({ keys: [key], fields })
const run = (args, input, env = { POLYCIPHER_KEYS: key }) => runNode([COMMAND, ...args], { input, env })
const parseLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))

function succeed(...args) {
  const { status, stdout, stderr } = run(...args)
  assert.equal(status, 0, stderr)
  return stdout
}

function assertFails(message, ...args) {
  const { status, stdout, stderr } = run(...args)
  assert.equal(status, 1)
  assert.match(stderr, /^polycipher: [^\n]+\n$/)
  assert.match(stderr, message)
  assert.doesNotMatch(stderr, /secret/)
  return stdout
}

function assertRefused(...args) {
  assert.equal(assertFails(...args), '')
}

/** Returns the output, which `--strict` must withhold. */
function assertWarns(message, args, ...rest) {
  const { status, stdout, stderr } = run(args, ...rest)
  assert.equal(status, 0, stderr)
  assert.match(stderr, /^polycipher: warning: /)
  assert.match(stderr, message)
  assertRefused(message, [...args, '--strict'], ...rest)
  return stdout
}

const toLines = (...rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join('')

function fileWith(t, content) {
  const file = path.join(scratchFolder(t), 'file')
  fs.writeFileSync(file, content)
  return file
}

module.exports = {
  COMMAND,
  assertFails,
  assertRefused,
  assertWarns,
  cipherFor,
  fileWith,
  key,
  parseLines,
  run,
  succeed,
  toLines,
}
