'use strict'
// FieldCipher's options for NULL and for contexts.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { FieldCipher } = require('polycipher')
const { runNode } = require('../support/node.js')
const { refusal } = require('../support/refusals.js')

const [key, indexKey] = Array.from({ length: 2 }, FieldCipher.generateKey)
const cipherWith = (options) => new FieldCipher({ keys: [key], indexKey, fields: ['v'], ...options })

test('true, false and null have tokens of one length', () => {
  const cipher = cipherWith()
  const tokens = [true, false, null].map((v) => cipher.encrypt({ v }).v)
  assert.equal(new Set(tokens.map((token) => token.length)).size, 1)
  assert.deepEqual(
    tokens.map((token) => cipher.decryptValue('v', token)),
    [true, false, null],
  )
})

describe("nulls: 'keep'", () => {
  const cipher = cipherWith({ nulls: 'keep', previous: (value) => (value === '' ? null : assert.fail()) })

  test('null stays null in every method', async () => {
    for (const method of ['encrypt', 'decrypt', 'reencrypt']) {
      assert.deepEqual(cipher[method]({ v: null }), { v: null })
      assert.deepEqual(await cipher[`${method}Many`]([{ v: null }]), [{ v: null }])
    }
    for (const method of ['encryptValue', 'decryptValue', 'blindIndex'])
      assert.equal(cipher[method]('v', null), null)
    assert.deepEqual(cipher.encrypt({ $set: { v: null } }), { $set: { v: null } })
    assert.deepEqual(cipherWith({ nulls: 'keep', fields: '*' }).encrypt({ a: [null] }), { a: [null] })
  })

  test("previous's null is kept, and a null that has a token opens", () => {
    assert.deepEqual(cipher.reencrypt({ v: '' }), { v: null })
    assert.deepEqual(cipher.decrypt(cipherWith().encrypt({ v: null })), { v: null })
  })

  test('a misspelt value is refused', () => {
    assert.throws(() => cipherWith({ nulls: true }), refusal('BAD_ARGUMENT', /nulls must be/))
    assert.throws(() => cipherWith({ requireContext: 'false' }), refusal('BAD_ARGUMENT', /boolean/))
  })
})

test('requireContext refuses each call that has none', async () => {
  const cipher = cipherWith({ requireContext: true })
  const expected = refusal('BAD_ARGUMENT', /needs a context/)
  for (const options of [undefined, {}, { context: undefined }, { context: '' }]) {
    for (const method of ['encrypt', 'decrypt', 'reencrypt']) {
      assert.throws(() => cipher[method]({ v: 1 }, options), expected)
      await assert.rejects(cipher[`${method}Many`]([{ v: 1 }], options), expected)
    }
    for (const method of ['encryptValue', 'decryptValue'])
      assert.throws(() => cipher[method]('v', 1, options), expected)
  }
  await assert.rejects(cipher.encryptMany([{ v: 1 }], { context: () => '' }), expected)
  assert.equal(cipher.decrypt(cipher.encrypt({ v: 1 }, { context: 'a' }), { context: 'a' }).v, 1)
  assert.equal(cipher.blindIndex('v', 1), cipherWith().blindIndex('v', 1))
})

test('an unknown option warns once, and never shows its value', () => {
  const { stderr } = runNode([
    '-e',
    `const { FieldCipher } = require('polycipher')
    const options = { keys: ['${key}'], fields: [{ path: 'v', lable: 'w' }], context: 'users/7', '${key}': 1 }
    new FieldCipher(options), new FieldCipher(options)`,
  ])
  assert.equal(stderr.match(/POLYCIPHER_UNKNOWN_OPTION/g).length, 3)
  assert.match(stderr, /"lable"[^]*"context"\. Give the context to each call/)
  assert.ok(!stderr.includes(key) && !stderr.includes('users/7'))
})
