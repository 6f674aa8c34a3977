'use strict'
// The vectors, and the tests that push the addon hardest, on WebAssembly.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { WASM, assertPasses, describeRuntime, stage } = require('./support/stage.js')

const NODE = [process.execPath]
const FILES = [
  'vectors.test.js',
  'values/hostile-values.test.js',
  'values/limits.test.js',
  'addon/tampering.test.js',
  'addon/workers.test.js',
  'php/php.test.js',
]

test('on WebAssembly', async (t) => {
  const folder = stage(t, WASM)
  assert.match(describeRuntime(folder, NODE), / wasm$/)
  for (const file of FILES) await t.test(file, (part) => assertPasses(part, folder, NODE, file))
})

test("every vector passes on the bundles for browsers, which have stand-ins for Node's modules", (t) => {
  const folder = stage(t, WASM)
  const node = [...NODE, `--import=${__dirname}/support/browser-bundles.mjs`]
  assertPasses(t, folder, node, 'vectors.test.js')
})
