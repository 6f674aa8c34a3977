'use strict'
// Laravel's own Encrypter, both ways.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { Encryptor } = require('polycipher')
const { readCookies } = require('polycipher/laravel')
const { bytes, bytesOf, fc, text } = require('../support/properties.js')
const { callEach, fromHex, toHex } = require('./support/php.js')

const plaintexts = [
  ...fc.sample(
    fc.oneof(
      bytes({ maxLength: 70, size: 'max' }),
      text.map((string) => Buffer.from(string)),
    ),
  ),
  Buffer.alloc(0),
  Buffer.alloc(100_000, 'large'),
]

/** Values that reach PHP and come back as JSON, where an empty map would turn into a list. */
const values = fc.sample(
  fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.oneof(text, fc.integer(), fc.constantFrom(null, true, false, 0, '', 0.1, -2.5e-7)),
      fc.array(tie('value'), { maxLength: 4 }),
      fc.dictionary(fc.stringMatching(/^[a-zé]{1,6}$/), tie('value'), {
        minKeys: 1,
        maxKeys: 4,
        noNullPrototype: true,
      }),
    ),
  })).value,
)

const cookies = fc.sample(fc.tuple(fc.stringMatching(/^[A-Za-z][\w-]{0,12}(\[[a-z]\])?$/), text))

for (const [cipher, keyBytes] of [
  ['AES-128-CBC', 16],
  ['AES-256-CBC', 32],
  ['AES-128-GCM', 16],
  ['AES-256-GCM', 32],
]) {
  describe(cipher, () => {
    const [key, otherKey] = fc.sample(bytesOf(keyBytes), 2)
    const encryptor = new Encryptor({ key: `base64:${key.toString('base64')}`, cipher })
    const stranger = new Encryptor({ key: otherKey, cipher })
    const laravel = (name, calls) =>
      callEach(
        'encrypter.php',
        name,
        calls.map((args) => [{ key: toHex(key), cipher }, ...args]),
      )

    test("we read encryptString's bytes, also after the key is rotated", () => {
      const payloads = laravel(
        'encryptString',
        plaintexts.map((plain) => [toHex(plain)]),
      )
      const rotated = new Encryptor({ key: otherKey, previous_keys: [key], cipher })
      for (const reader of [encryptor, rotated])
        assert.deepEqual(
          payloads.map((payload) => reader.decryptBytes(payload)),
          plaintexts,
        )
      assert.throws(() => stranger.decryptBytes(payloads[0]), { code: 'POLYCIPHER_AUTH_FAILED' })
    })

    test("decryptString reads our bytes, and refuses another key's", () => {
      const payloads = [
        stranger.encryptString('x'),
        ...plaintexts.map((plain) => encryptor.encryptString(plain)),
      ]
      const [refused, ...read] = laravel(
        'decryptString',
        payloads.map((payload) => [payload]),
      )
      assert.equal(refused, null)
      assert.deepEqual(read.map(fromHex), plaintexts)
    })

    test("we read encrypt's values", () => {
      const payloads = laravel(
        'encryptValue',
        values.map((value) => [value]),
      )
      assert.deepEqual(
        payloads.map((payload) => encryptor.decrypt(payload)),
        values,
      )
    })

    test('decrypt reads our values, from encryptSync and from the thread pool', async () => {
      const large = { text: 'large'.repeat(20_000) }
      const payloads = [
        ...values.map((value) => encryptor.encryptSync(value, true)),
        await encryptor.encrypt(large),
      ]
      assert.deepEqual(
        laravel(
          'decryptValue',
          payloads.map((payload) => [payload]),
        ),
        [...values, large],
      )
    })

    test('we read the cookies that EncryptCookies sends', () => {
      const headers = laravel('sendCookie', cookies)
      const read = headers.map((header) => Object.entries(readCookies(encryptor, header.split(';')[0])))
      assert.deepEqual(read.flat(), cookies)
    })

    test('EncryptCookies reads our cookies, under their own name only', () => {
      const ours = cookies.map(([name, value]) => [name, encryptor.encryptCookie(name, value)])
      const [renamed, ...read] = laravel('receiveCookie', [['b', encryptor.encryptCookie('a', 'x')], ...ours])
      assert.equal(renamed, null)
      assert.deepEqual(
        read,
        cookies.map(([, value]) => value),
      )
    })
  })
}
