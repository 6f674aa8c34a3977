// Preloaded, makes `require` give the browser's bundle of each entry point that has one.

import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'

const require = createRequire(resolve('package.json'))
const { Buffer } = globalThis

// The bundles use the host's `Buffer` if it has one.
globalThis.Buffer = undefined
for (const [subpath, { browser }] of Object.entries(require('./package.json').exports)) {
  if (browser === undefined) continue
  const exports = await import(resolve(browser.module))
  require.cache[require.resolve(join('polycipher', subpath))] = { exports, loaded: true }
}
globalThis.Buffer = Buffer
// `polycipher/laravel` has no bundle, and must know the class that its vectors are given.
require.cache[resolve('dist/laravel/encryptor/encryptor.js')] = require.cache[require.resolve('polycipher')]

assert.ok(!Buffer.isBuffer(require('polycipher/php').serialize(1)), "the bundles took Node's Buffer")
