// Preloaded, makes `require` give the browser's bundle of each entry point that has one.

import assert from 'node:assert/strict'
import { createRequire } from 'node:module'
import { join, resolve } from 'node:path'

const require = createRequire(resolve('package.json'))
const { Buffer } = globalThis
// This one reads a file, which no bundle can.
const { loadEnv } = require('polycipher/laravel')

// The bundles use the host's `Buffer` if it has one.
globalThis.Buffer = undefined
for (const [subpath, { browser }] of Object.entries(require('./package.json').exports)) {
  if (browser === undefined) continue
  const bundle = await import(resolve(browser.module))
  const exports = 'loadEnv' in bundle ? { ...bundle, loadEnv } : bundle
  require.cache[require.resolve(join('polycipher', subpath))] = { exports, loaded: true }
}
globalThis.Buffer = Buffer

assert.ok(!Buffer.isBuffer(require('polycipher/php').serialize(1)), "the bundles took Node's Buffer")
