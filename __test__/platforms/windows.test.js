'use strict'
// Windows's Node under Wine, on WebAssembly: the vectors, and the tests that touch files.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { WASM, assertPasses, describeRuntime, stage } = require('./support/stage.js')
const { NODE, startWine } = require('./support/wine.js')

const FILES = [
  'vectors.test.js',
  'cli/polycipher-command-files.test.js',
  'drop-ins/json-enc-dec.test.js',
  'examples.test.js',
  'laravel/env.test.js',
  'laravel/from-app.test.js',
  'laravel/session-options.test.js',
  'laravel/sessions.test.js',
  'laravel/touch.test.js',
]

test('on Windows', async (t) => {
  const env = startWine(t)
  const folder = stage(t, WASM)
  assert.equal(describeRuntime(folder, NODE, env), 'win32 x64 wasm')
  for (const file of FILES) await t.test(file, (part) => assertPasses(part, folder, NODE, file, env))
})
