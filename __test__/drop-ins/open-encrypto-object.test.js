'use strict'
// The drop-in for open-encrypto-object.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { EncryptoService } = require('polycipher/open-encrypto-object')
const { mapTree, openEncrypto } = require('../support/baselines.js')
const { bytesOf, fc, json, text } = require('../support/properties.js')
const {
  SECRET,
  assertHidesSecrets,
  assertRefusedUntouched,
  refusal,
  secretText,
} = require('../support/refusals.js')

const [key, iv] = [32, 16].map((length) => Buffer.from(secretText(length)))
const service = new EncryptoService(key.toString('hex'), iv.toString('hex'))
const baseline = openEncrypto(key, iv)
const encrypt = (data) => service.encryptJsonObject(data)
const decrypt = (data) => service.decryptJsonObject(data)

/** What a leaf comes back as, since the format keeps only its text. */
function retyped(leaf) {
  const plain = String(leaf)
  if (['null', 'true', 'false'].includes(plain)) return JSON.parse(plain)
  return plain !== 'NaN' && String(Number(plain)) === plain ? Number(plain) : plain
}

test('documents agree with node:crypto, and the argument stays as it is', () =>
  fc.assert(
    fc.property(bytesOf(32), bytesOf(16), fc.oneof(json, fc.array(text)), (secret, nonce, data) => {
      const ours = new EncryptoService(secret.toString('hex'), nonce.toString('hex').toUpperCase())
      const theirs = openEncrypto(secret, nonce)
      const [before, sealed] = [structuredClone(data), theirs.encrypt(data)]
      assert.deepEqual(theirs.decrypt(ours.encryptJsonObject(data)), mapTree(data, String))
      assert.deepEqual(ours.decryptJsonObject(sealed), mapTree(data, retyped))
      assert.deepEqual([data, sealed], [before, ours.encryptJsonObject(data)])
    }),
  ))

test('every number comes back as itself', () =>
  fc.assert(
    fc.property(fc.double({ noNaN: true }), (number) => assert.equal(decrypt(encrypt(number)), number + 0)),
    { examples: [[-0.0000012345678901234567], [-Infinity], [Infinity], [-Number.MAX_VALUE]] },
  ))

test('text becomes another type only if that type prints as the same text', () => {
  assert.deepEqual(decrypt(encrypt(['123', '-1.5', 'null', 'true', 'false'])), [123, -1.5, null, true, false])
  const staying = [
    '',
    ' ',
    '007',
    '+15550100',
    '1.0',
    '.5',
    '-0',
    '0x10',
    '1e3',
    'NaN',
    'True',
    '9007199254740993',
  ]
  assert.deepEqual(decrypt(encrypt(staying)), staying)
})

test('a document of many batches, with long values among them, keeps its order', () => {
  const rows = Array.from({ length: 2000 }, (_, id) => ({ id, note: 'é'.repeat(id % 500 === 0 ? 20000 : 3) }))
  const sealed = encrypt(rows)
  assert.deepEqual(sealed, baseline.encrypt(rows))
  assert.deepEqual(decrypt(sealed), rows)
})

test('undefined stays', () => {
  for (const data of [undefined, { a: undefined, list: [undefined] }]) {
    assert.deepEqual(encrypt(data), data)
    assert.deepEqual(decrypt(data), data)
  }
})

test('a Date is its ISO text, and a bigint its digits', () => {
  assert.deepEqual(decrypt(encrypt([new Date(0), 2n ** 64n + 1n])), [
    '1970-01-01T00:00:00.000Z',
    '18446744073709551617',
  ])
})

test('__proto__ is a field like any other', () => {
  const data = JSON.parse('{"__proto__":{"admin":true}}')
  assert.deepEqual(encrypt(data), baseline.encrypt(data))
  assert.deepEqual(decrypt(encrypt(data)), data)
})

test('decrypting passes on non-strings, and strings without exactly one dot', () => {
  const data = { id: 1.5, ok: true, none: null, at: new Date(0), words: ['', 'plain', 'a.b.c'] }
  assert.deepEqual(decrypt(data), data)
})

test('a value that fails to decrypt is named by its field, and not shown', () => {
  const [ciphertext, tag] = baseline.encrypt(SECRET).split('.')
  const shortTag = Buffer.from(tag, 'base64').subarray(0, 12).toString('base64')
  const failures = [
    [`${SECRET}.com`, 'BAD_PAYLOAD'],
    [`${ciphertext}.${shortTag}`, 'BAD_PAYLOAD'],
    [`${ciphertext}.${baseline.encrypt('other').split('.')[1]}`, 'AUTH_FAILED'],
  ]
  for (const [v, code] of failures) {
    const data = { good: baseline.encrypt('a'), rows: [{ v }] }
    assertRefusedUntouched(data, decrypt, refusal(code, /^Decryption failed.*"rows\[0\]\.v"/))
  }
})

test('a value that has no text is refused by its field', () => {
  for (const v of [new Map([[SECRET, 1]]), Buffer.from(SECRET), () => SECRET, new Date(NaN)]) {
    assertRefusedUntouched(
      { name: SECRET, rows: [{ v }] },
      encrypt,
      refusal('BAD_ARGUMENT', /"rows\[0\]\.v"/),
    )
  }
})

test('keys show in no log or error', () => {
  assertHidesSecrets(service)
  const hex = iv.toString('hex')
  assert.throws(() => new EncryptoService(hex, hex), refusal('BAD_KEY', /Key must be 32 bytes.*Received 16/))
  assert.throws(() => new EncryptoService(key, hex), refusal('BAD_KEY', /keyHex.*non-empty string/))
})
