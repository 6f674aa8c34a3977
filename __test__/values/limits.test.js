'use strict'
// The limits on size and depth, in every format.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const php = require('polycipher/php')
const { HOLDERS } = require('../support/calls.js')
const { HOSTILE_VALUES, nested } = require('../support/hostile-values.js')
const { DOCUMENTS, TEXTS } = require('../support/round-trips.js')

const LIMIT = { code: 'POLYCIPHER_LIMIT' }
const MIB = 2 ** 20

describe('depth and sharing', () => {
  for (const [name, [encrypt, decrypt]] of Object.entries(DOCUMENTS)) {
    test(name, () => {
      assert.equal(JSON.stringify(decrypt(encrypt(nested(500)))), JSON.stringify(nested(500)))
      assert.throws(() => encrypt(nested(513)), LIMIT)
      for (const kind of [
        '100,000 arrays deep',
        'arrays that double',
        'objects that double',
        'a sparse array',
      ]) {
        assert.throws(() => encrypt(HOSTILE_VALUES[kind]()), LIMIT, kind)
      }
      assert.throws(() => encrypt(Array.from({ length: 200 }).fill('x'.repeat(MIB))), LIMIT)
    })
  }

  test('a cycle is refused by every format but the PHP one, which keeps it', () => {
    for (const [name, [encrypt, decrypt]] of Object.entries(DOCUMENTS)) {
      const circular = HOSTILE_VALUES['a circular object']()
      if (name === 'php' || name === 'Laravel CBC') assert.deepEqual(decrypt(encrypt(circular)), circular)
      else
        assert.throws(() => encrypt(circular), { code: 'POLYCIPHER_BAD_ARGUMENT', message: /circular/ }, name)
    }
  })

  test('the line is at 512 levels, writing and reading', () => {
    const serialized = php.serialize(nested(512))
    assert.equal(JSON.stringify(php.unserialize(serialized)), JSON.stringify(nested(512)))
    assert.throws(() => php.unserialize(`a:1:{i:0;${serialized}}`), LIMIT)
    const { jsonEncryptor } = HOLDERS
    assert.throws(
      () => jsonEncryptor.decrypt(jsonEncryptor.encryptString(`j:${JSON.stringify(nested(513))}`)),
      LIMIT,
    )
  })

  test('references that double are read and written back without being expanded', () => {
    const levels = Array.from({ length: 100 }, (_, level) => level)
    const serialized = `${'a:2:{i:0;'.repeat(100)}a:0:{}${levels.map((level) => `i:1;R:${101 - level};}`).join('')}`
    assert.equal(php.serialize(php.unserialize(serialized)).toString(), serialized)
  })
})

describe('size', () => {
  const large = 'thirty-two MiB, é🔑 and so on'.repeat(MIB)
  const tooLarge = Buffer.alloc(128 * MIB + 1, 'x').toString('latin1')

  for (const [name, [encrypt, decrypt]] of Object.entries(TEXTS)) {
    test(name, async () => {
      assert.ok((await decrypt(await encrypt(large))) === large)
      await assert.rejects(async () => encrypt(tooLarge), LIMIT)
    })
  }

  test('the line is at 128 MiB of UTF-8', () => {
    const [encrypt, decrypt] = TEXTS.LaCrypta
    assert.equal(Buffer.byteLength(large), 32 * MIB)
    assert.equal(decrypt(encrypt(tooLarge.slice(1))).length, 128 * MIB)
    assert.throws(() => encrypt('é'.repeat(64 * MIB + 1)), LIMIT)
    assert.throws(() => decrypt('0'.repeat(257 * MIB)), LIMIT)
  })
})

describe('what is written can be read', () => {
  const nearLimit = 'x'.repeat(127 * MIB)

  for (const name of ["FieldCipher '*'", 'EncryptoService', 'json-crypto']) {
    const [encrypt, decrypt] = DOCUMENTS[name]
    test(`${name}, with tokens that are over 128 MiB`, () => {
      assert.ok(decrypt(encrypt([nearLimit]))[0] === nearLimit)
    })
  }

  test('a document whose tokens would be too large is refused', () => {
    const refused = { ...LIMIT, message: /Once encrypted/ }
    assert.throws(() => DOCUMENTS["FieldCipher '*'"][0](Array(2_700_000).fill(1)), refused)
    const threeBytesEach = '日'.repeat(40 * MIB)
    for (const name of ["FieldCipher '*'", 'EncryptoService', 'json-crypto'])
      assert.throws(() => DOCUMENTS[name][0]([threeBytesEach, threeBytesEach]), refused, name)
  })
})

test('bytes are measured as the JSON that they would become', () => {
  const [encrypt] = DOCUMENTS.timebasedcipher
  for (const bytes of [Buffer.alloc(70 * MIB), new Uint8Array(20 * MIB)]) {
    Object.defineProperty(bytes, 'toJSON', { get: () => assert.fail('it was written out') })
    assert.throws(() => encrypt({ bytes }), LIMIT)
  }
})
