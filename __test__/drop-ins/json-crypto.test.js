'use strict'
// The drop-in for json-crypto.

const assert = require('node:assert/strict')
const { beforeEach, describe, test } = require('node:test')
const { decrypt, decryptKey, encrypt, encryptKey } = require('polycipher/json-crypto')
const { jsonCrypto } = require('../support/baselines.js')
const { fc, json, text } = require('../support/properties.js')
const { SECRET, assertRefusedUntouched, refusal, secretText } = require('../support/refusals.js')
const { warningsOf } = require('../support/surroundings.js')

const secrets = [secretText(32), secretText(16)]
const baseline = jsonCrypto(...secrets)

describe('against node:crypto, with secrets of any length', () => {
  const secret = fc.string({ maxLength: 40, size: 'max' }).map((tail) => `s${tail}`)
  const document = json.filter((value) => typeof value === 'object' && value !== null)

  for (const withKeys of [false, true]) {
    test(`documents, ${withKeys ? 'with' : 'without'} their keys`, () =>
      fc.assert(
        fc.property(document, secret, secret, (data, ...pair) => {
          const sealed = jsonCrypto(...pair).encrypt(data, withKeys)
          assert.deepEqual(encrypt(JSON.stringify(data), withKeys, ...pair), sealed)
          assert.deepEqual(encrypt(structuredClone(data), withKeys, ...pair), sealed)
          assert.deepEqual(decrypt(JSON.stringify(sealed), withKeys, ...pair), data)
          assert.deepEqual(decrypt(sealed, withKeys, ...pair), data)
        }),
      ))
  }

  test('single values', () => {
    const leaf = fc.oneof(
      text,
      fc.double().map((number) => number + 0),
      fc.constantFrom(true, false, null),
    )
    fc.assert(
      fc.property(leaf, secret, secret, (value, ...pair) => {
        const sealed = jsonCrypto(...pair).encrypt(value)
        assert.equal(encryptKey(value, ...pair), sealed)
        assert.equal(decryptKey(sealed, ...pair), value)
        assert.equal(decrypt(sealed, false, ...pair), value)
      }),
    )
  })

  test('secrets as bytes are padded in the same way', () => {
    assert.equal(
      encryptKey('a', Buffer.from('one'), Buffer.from('two')),
      jsonCrypto('one', 'two').encrypt('a'),
    )
  })
})

describe('documents', () => {
  for (const withKeys of [false, true]) {
    test(`objects change in place and arrays are copied, ${withKeys ? 'with' : 'without'} keys`, () => {
      const row = { v: 1 }
      const list = [row, 'a', null]
      const document = { list }
      const expected = baseline.encrypt(document, withKeys)
      assert.equal(encrypt(document, withKeys, ...secrets), document)
      assert.deepEqual(document, expected)
      assert.equal(Object.values(document)[0][0], row)
      assert.deepEqual(list.slice(1), ['a', null])
    })

    test(`an object that is reachable twice changes once, ${withKeys ? 'with' : 'without'} keys`, () => {
      const shared = { v: 'a' }
      const document = encrypt({ a: shared, b: [shared] }, withKeys, ...secrets)
      assert.deepEqual(document, baseline.encrypt({ a: { v: 'a' }, b: [{ v: 'a' }] }, withKeys))
      assert.deepEqual(decrypt(document, withKeys, ...secrets), { a: { v: 'a' }, b: [{ v: 'a' }] })
    })
  }

  test('an array of one value stays an array', () => {
    assert.deepEqual(decrypt(encrypt([5], false, ...secrets), false, ...secrets), [5])
  })

  test('an ObjectId becomes its hex text', () => {
    const hex = '507f1f77bcf86cd799439011'
    class ObjectId {
      get ['_bsontype']() {
        return 'ObjectId'
      }
      toHexString() {
        return hex
      }
    }
    assert.deepEqual(encrypt({ id: new ObjectId() }, false, ...secrets), baseline.encrypt({ id: hex }))
  })

  test('a decrypted __proto__ key is an own field', () => {
    const data = JSON.parse('{"__proto__":{"admin":true}}')
    assert.deepEqual(decrypt(baseline.encrypt(data, true), true, ...secrets), data)
  })
})

describe('a call that fails names the field and changes nothing', () => {
  const unwritable = {
    'a Date': new Date(0),
    'a Buffer': Buffer.from(SECRET),
    'a bigint': 5n,
    'a string that holds a marker': `${SECRET} type#number:1`,
    'a frozen object': Object.freeze({ inner: SECRET }),
  }
  for (const [title, v] of Object.entries(unwritable)) {
    test(title, () => {
      for (const withKeys of [false, true]) {
        const call = (document) => encrypt(document, withKeys, ...secrets)
        assertRefusedUntouched(
          { name: SECRET, rows: [{ v }] },
          call,
          refusal('BAD_ARGUMENT', /"rows\[0\]\.v/),
        )
      }
    })
  }

  test('a value or key that is not ciphertext', () => {
    const document = { ...baseline.encrypt({ name: 'a' }), rows: [{ v: SECRET }] }
    assertRefusedUntouched(
      document,
      () => decrypt(document, false, ...secrets),
      refusal('BAD_PAYLOAD', /"rows\[0\]\.v"/),
    )
    const plainKeys = baseline.encrypt({ name: 'a' })
    assertRefusedUntouched(
      plainKeys,
      () => decrypt(plainKeys, true, ...secrets),
      refusal('BAD_PAYLOAD', /"name"/),
    )
  })

  test('a wrong secret that gives no UTF-8', () => {
    const document = baseline.encrypt({ note: SECRET.repeat(10) })
    assertRefusedUntouched(
      document,
      () => decrypt(document, false, 'wrong', 'wrong'),
      refusal('BAD_PAYLOAD', /^Bad decrypt.*"note"/),
    )
  })
})

test('text that is not JSON is one leaf, and null stays', () => {
  for (const leaf of ['hello', '', `{${SECRET}`]) {
    const stored = encrypt(leaf, false, ...secrets)
    assert.equal(stored, encryptKey(leaf, ...secrets))
    assert.equal(decrypt(stored, false, ...secrets), leaf)
  }
  assert.equal(encrypt(null, false, ...secrets), null)
  assert.equal(decrypt(null, false, ...secrets), null)
  assert.equal(decrypt(encryptKey(null, ...secrets), false, ...secrets), null)
  assert.throws(() => decrypt(`{${SECRET}`, false, ...secrets), refusal('BAD_PAYLOAD', /not hex/))
})

describe('the public defaults', () => {
  const currentPair = ['c5e4e12974acfd0fcaffb10b04d91f4d', '9cc2a04b3d747db7']
  const older = jsonCrypto('vOVH6sdmpNWjRRIqCc7rdxs01lwHzfr3', 'YesILoveCupcakes')
  const data = { empty: '', letter: 'a', note: 'a sentence that is long enough', count: 2 }

  beforeEach((t) => t.mock.method(process, 'emitWarning', () => {}))

  test('fill in for each missing secret', () => {
    assert.deepEqual(encrypt({ ...data }), jsonCrypto(...currentPair).encrypt(data))
    assert.equal(encryptKey('a', 'own'), jsonCrypto('own', currentPair[1]).encrypt('a'))
    assert.equal(encryptKey('a', undefined, 'own'), jsonCrypto(currentPair[0], 'own').encrypt('a'))
  })

  test('of 1.0.3 read the whole document, but only when no secret is given', () => {
    assert.deepEqual(decrypt(older.encrypt(data)), data)
    assert.deepEqual(decrypt(older.encrypt(data, true), true), data)
    assert.equal(decryptKey(older.encrypt(data.note)), data.note)
    assert.throws(
      () => decrypt(older.encrypt(data), false, ...currentPair),
      refusal('BAD_PAYLOAD', /^Bad decrypt/),
    )
  })

  test('warn once, and a secret of your own does not', () => {
    const withPublicKeys = () => {
      const library = require('polycipher/json-crypto')
      library.decrypt(library.encrypt({ a: 1 }))
      library.encryptKey('a', 'vOVH6sdmpNWjRRIqCc7rdxs01lwHzfr3')
    }
    assert.deepEqual(warningsOf(withPublicKeys), ['POLYCIPHER_PUBLIC_KEY'])
    assert.deepEqual(
      warningsOf(() => require('polycipher/json-crypto').encryptKey('a', 'own')),
      [],
    )
  })
})

test('a setter that throws leaves the other fields as they were', () => {
  const document = {
    a: 'one',
    get b() {
      return 'two'
    },
    set b(_) {
      throw new Error('read only')
    },
  }
  assert.throws(() => encrypt(document, false, ...secrets), refusal('BAD_ARGUMENT', /field "b"/))
  assert.equal(document.a, 'one')
})

test('an instance with no properties is refused, and not left readable', () => {
  class Money {
    toJSON() {
      return SECRET
    }
  }
  assert.throws(() => encrypt({ price: new Money() }, false, ...secrets), refusal('BAD_ARGUMENT', /Money/))
})

test('keys that would be too long to read back are refused', () => {
  const rows = Array.from({ length: 40_000 }, () => ({ ['日'.repeat(700)]: 1 }))
  assert.throws(() => encrypt(rows, true, ...secrets), refusal('LIMIT', /Once encrypted/))
})
