'use strict'
// The drop-in for quick-crypto.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const quick = require('polycipher/quick-crypto')
const { mapTree, quickCrypto } = require('../support/baselines.js')
const { bytesOf, fc, text } = require('../support/properties.js')
const { SECRET, assertRefusedUntouched, refusal, secretText } = require('../support/refusals.js')
const { setEnvironment, warningsOf } = require('../support/surroundings.js')

const keys = [secretText(32), secretText(16)]
const { encrypt } = quickCrypto(...keys)

describe('against node:crypto', () => {
  test('values, one or many', () =>
    fc.assert(
      fc.property(bytesOf(32), bytesOf(16), fc.array(text, { minLength: 1 }), (key, iv, values) => {
        const sealed = Object.freeze(values.map(quickCrypto(key, iv).encrypt))
        assert.equal(quick.cipherValue(values[0], key, iv), sealed[0])
        assert.equal(quick.decipherValue(sealed[0], key, iv), values[0])
        assert.deepEqual(quick.cipherValues(Object.freeze(values), key, iv), sealed)
        assert.deepEqual(quick.decipherValues(sealed, key, iv), values)
      }),
    ))

  test('objects, in place, whatever names each has', () => {
    const record = fc.dictionary(fc.string(), text, { maxKeys: 4, noNullPrototype: true })
    fc.assert(
      fc.property(fc.array(record), (records) => {
        const objects = structuredClone(records)
        assert.equal(quick.cipherObjects(objects, undefined, ...keys), objects)
        assert.deepEqual(objects, mapTree(records, encrypt))
        assert.equal(quick.decipherObjects(objects, undefined, ...keys), objects)
        assert.deepEqual(objects, records)
      }),
    )
  })
})

describe('objects', () => {
  test('only own, top-level strings change', () => {
    const others = () => ({ id: 7, none: null, inner: { a: 'a' }, list: ['a'] })
    const object = Object.assign(Object.create({ inherited: 'a' }), others(), { name: 'a' })
    assert.equal(quick.cipherObject(object, [...Object.keys(object), 'inherited', 'absent'], ...keys), object)
    assert.deepEqual({ ...object }, { ...others(), name: encrypt('a') })
    assert.equal(quick.decipherObject(object, undefined, ...keys), object)
    assert.deepEqual({ ...object }, { ...others(), name: 'a' })
  })

  test('props picks the fields: none if empty, and twice if repeated', () => {
    assert.deepEqual(quick.cipherObject({ a: 'a' }, [], ...keys), { a: 'a' })
    const sealed = quick.cipherObject({ a: 'a', b: 'b', c: 'c' }, ['a', 'b', 'a'], ...keys)
    assert.deepEqual(sealed, { a: encrypt(encrypt('a')), b: encrypt('b'), c: 'c' })
    assert.deepEqual(quick.decipherObject(sealed, ['a', 'b', 'a'], ...keys), { a: 'a', b: 'b', c: 'c' })
  })

  test('an object that is listed twice is encrypted once', () => {
    const shared = { a: 'a' }
    quick.cipherObjects([shared, shared], undefined, ...keys)
    assert.deepEqual(shared, { a: encrypt('a') })
  })

  test('a field that the original left plain stays, but only without props', () => {
    const stored = () => [{ a: encrypt('a') }, { a: encrypt('a'), b: SECRET, c: '' }]
    assert.deepEqual(quick.decipherObjects(stored(), undefined, ...keys), [
      { a: 'a' },
      { a: 'a', b: SECRET, c: '' },
    ])
    const decipher = (objects) => quick.decipherObjects(objects, ['a', 'b'], ...keys)
    assertRefusedUntouched(stored(), decipher, refusal('BAD_PAYLOAD', /"\[1\]\.b"/))
  })

  test('a call that fails names the field and changes nothing', () => {
    const decipher = (objects) => quick.decipherObjects(objects, undefined, ...keys)
    const cipher = (objects) => quick.cipherObjects(objects, undefined, ...keys)
    assertRefusedUntouched(
      [{ a: encrypt('a') }, { a: SECRET }],
      decipher,
      refusal('BAD_PAYLOAD', /"\[1\]\.a"/),
    )
    assertRefusedUntouched(
      [{ a: SECRET }, Object.freeze({ b: SECRET })],
      cipher,
      refusal('BAD_ARGUMENT', /"\[1\]\.b"/),
    )
    assertRefusedUntouched([{ a: SECRET }, null], cipher, refusal('BAD_ARGUMENT', /not null.*"\[1\]"/))
  })

  test('a list of values names the one that fails', () => {
    assert.throws(() => quick.cipherValues([SECRET, 5], ...keys), refusal('BAD_ARGUMENT', /^Value 1/))
    assert.throws(
      () => quick.decipherValues([encrypt('a'), SECRET], ...keys),
      refusal('BAD_PAYLOAD', /"\[1\]"/),
    )
  })
})

describe('keys', () => {
  test('each comes from its argument, else the environment at each call, else the default', (t) => {
    t.mock.method(process, 'emitWarning', () => {})
    setEnvironment(t, { EASY_CRYPTO_KEY: undefined, EASY_CRYPTO_IV: undefined })
    const defaults = quick.getDefaultKeyAndIv()
    const [key, iv] = ['k'.repeat(32), 'i'.repeat(16)]
    const assertUses = (given, used) =>
      assert.equal(quick.cipherValue('a', ...given), quickCrypto(...used).encrypt('a'))
    assertUses([], [defaults.key, defaults.iv])
    process.env.EASY_CRYPTO_KEY = key
    assertUses([], [key, defaults.iv])
    process.env.EASY_CRYPTO_IV = iv
    assertUses([], [key, iv])
    assertUses([keys[0]], [keys[0], iv])
    assertUses([undefined, keys[1]], [key, keys[1]])
    assert.deepEqual(quick.getDefaultKeyAndIv(), defaults)
  })

  test('bytes that change between calls are a new key', () => {
    const key = Buffer.alloc(32, 1)
    quick.cipherValue('a', key, keys[1])
    assert.equal(quick.cipherValue('a', key.fill(2), keys[1]), quickCrypto(key, keys[1]).encrypt('a'))
  })

  test('generateKeyAndIv gives 32 and 16 new hex characters', () => {
    const [first, second] = [quick.generateKeyAndIv(), quick.generateKeyAndIv()]
    assert.match(`${first.key} ${first.iv}`, /^[\da-f]{32} [\da-f]{16}$/)
    assert.notEqual(first.key, second.key)
    assert.notEqual(first.iv, second.iv)
  })

  test('a wrong length is refused', () => {
    assert.throws(() => quick.cipherValue('a', SECRET, keys[1]), refusal('BAD_KEY', /^Invalid key length/))
    assert.throws(
      () => quick.cipherValue('a', keys[0], SECRET),
      refusal('BAD_KEY', /^Invalid initialization vector/),
    )
  })

  test('the public key warns once, and nothing else prints', () => {
    const withPublicKey = () => {
      const { cipherValue, decipherValue, getDefaultKeyAndIv } = require('polycipher/quick-crypto')
      decipherValue(cipherValue('a'))
      cipherValue('a', getDefaultKeyAndIv().key, 'i'.repeat(16))
    }
    const withOwnKey = () => {
      const { cipherObject, generateKeyAndIv } = require('polycipher/quick-crypto')
      cipherObject({ a: 'a' }, undefined, generateKeyAndIv().key)
    }
    assert.deepEqual(warningsOf(withPublicKey), ['POLYCIPHER_PUBLIC_KEY'])
    assert.deepEqual(warningsOf(withOwnKey), [])
  })
})

test('a list may be any iterable that ends', () => {
  assert.deepEqual(quick.cipherValues(new Set(['a', 'b']), ...keys), ['a', 'b'].map(encrypt))
  assert.deepEqual(quick.decipherValues([encrypt('a')].values(), ...keys), ['a'])
  const rows = new Set([{ a: 'x', b: 'y' }])
  assert.equal(quick.cipherObjects(rows, new Set(['a']), ...keys), rows)
  assert.deepEqual([...rows], [{ a: encrypt('x'), b: 'y' }])

  const endless = { [Symbol.iterator]: () => ({ next: () => ({ value: 'a' }) }) }
  assert.throws(() => quick.cipherValues(endless, ...keys), refusal('LIMIT', /must be an array/))
  assert.throws(
    () => quick.cipherObjects(new Map([['a', SECRET]]), null, ...keys),
    refusal('BAD_ARGUMENT', /Map/),
  )
})
