'use strict'
// Every public call, with hostile values for arguments.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { inspect } = require('node:util')
const { HOLDERS, IV, KEY, SECRET, keyHex } = require('../support/calls.js')
const { HOSTILE_VALUES } = require('../support/hostile-values.js')
const { runNode } = require('../support/node.js')

test('any value in any argument returns, or throws a coded error with no secret, in 256 MiB', () => {
  const { status, stdout, stderr } = runNode(['--max-old-space-size=256', '__test__/support/sweep.js'])
  assert.equal(status, 0, stderr)
  const { count, faults } = JSON.parse(stdout)
  assert.deepEqual(faults, [])
  assert.ok(count > 10_000)
})

test('the pattern for secrets knows each of their spellings', () => {
  const bytes = Buffer.from(KEY)
  for (const shown of [
    KEY,
    IV,
    keyHex,
    btoa(KEY),
    inspect(bytes),
    JSON.stringify(bytes),
    inspect(new Uint8Array(bytes)),
  ]) {
    assert.match(shown, SECRET)
  }
})

test('no key shows in inspect or JSON', () => {
  const derived = inspect(HOLDERS.driver.cryptoKey).slice(8, 25)
  for (const [name, holder] of Object.entries(HOLDERS)) {
    const shown = inspect(holder, { depth: null, showHidden: true }) + JSON.stringify(holder)
    assert.doesNotMatch(shown, SECRET, name)
    assert.ok(!shown.includes(derived), name)
  }
})

test('detached bytes are refused, not taken for empty ones', () => {
  const detached = HOSTILE_VALUES['a detached view']
  assert.throws(() => HOLDERS.encryptor.encryptString(detached()), /detached/)
  assert.throws(() => HOLDERS.fields.encrypt({ v: detached() }), /detached/)
})

test('a getter may call back in while a document is being written', () => {
  const { encrypto, encryptor, everyField } = HOLDERS
  for (const [encrypt, decrypt] of [
    [(value) => encrypto.encryptJsonObject(value), (stored) => encrypto.decryptJsonObject(stored)],
    [(value) => encryptor.encryptSync(value), (stored) => encryptor.decrypt(stored)],
    [(value) => everyField.encrypt(value), (stored) => everyField.decrypt(stored)],
  ]) {
    const inner = {
      get b() {
        return decrypt(encrypt({ c: 'inner' })).c
      },
    }
    assert.deepEqual(decrypt(encrypt({ a: 'first', inner, z: 'last' })), {
      a: 'first',
      inner: { b: 'inner' },
      z: 'last',
    })
  }
})
