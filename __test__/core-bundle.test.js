'use strict'
// The build joins Encryptor's modules into one file, which must change nothing but the time to load.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { runNode } = require('./support/node.js')

test('classes and functions keep their names', () => {
  const { Encryptor, EncryptorError } = require('polycipher')
  const exported = { Encryptor, EncryptorError, ...require('polycipher/php') }
  for (const [name, value] of Object.entries(exported)) assert.equal(value.name, name)
})

test('the root has the exports of its source, and loads no class that is not taken', () => {
  assert.deepEqual({ ...require('polycipher') }, { ...require('../dist/index.js') })
  const { stdout } = runNode(['-p', "require('polycipher').Encryptor, Object.keys(require.cache).join()"])
  assert.match(stdout, /core\.js/)
  assert.doesNotMatch(stdout, /field-cipher|drop-ins/)
})
