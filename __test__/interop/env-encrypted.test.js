'use strict'
// `env:encrypt` and `env:decrypt` pass the whole file to the Encrypter's `encrypt` and `decrypt`.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { runNode } = require('../support/node.js')
const { callEach, toHex } = require('./support/php.js')

const key = 'k'.repeat(32)
const config = { key: toHex(key), cipher: 'AES-256-CBC' }
const file = '\ufeffAPP_NAME="Zoë"\r\nAPP_DEBUG=false\n\n'
const encryptor = (action, input) =>
  runNode(['bin/encryptor.js', action, '--dotenv', '--key', key], { input }).stdout

test('Laravel and encryptor --dotenv read the file that the other wrote', () => {
  assert.deepEqual(callEach('encrypter.php', 'decryptValue', [[config, encryptor('--enc', file)]]), [file])
  const [payload] = callEach('encrypter.php', 'encryptValue', [[config, file]])
  assert.equal(encryptor('--dec', payload), file)
})
