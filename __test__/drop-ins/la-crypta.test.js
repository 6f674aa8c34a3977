'use strict'
// The drop-in for la-crypta.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { LaCrypta } = require('polycipher/la-crypta')
const { laCrypta } = require('../support/baselines.js')
const { bytesOf, fc, text } = require('../support/properties.js')
const {
  SECRET,
  assertHidesSecrets,
  assertRefusedUntouched,
  refusal,
  secretText,
} = require('../support/refusals.js')

const key = secretText(32)
const crypta = new LaCrypta(key, 'seed')
const { encrypt } = laCrypta(key, 'seed')

/** Asserts that `paths` turn `document` into `expected` in place, and back. */
function assertCiphers(paths, document, expected) {
  const before = structuredClone(document)
  assert.equal(crypta.cipherObject(paths, document), document)
  assert.deepEqual(document, expected)
  assert.equal(crypta.decipherObject(paths, document), document)
  assert.deepEqual(document, before)
}

describe('against node:crypto', () => {
  test('values', () =>
    fc.assert(
      fc.property(bytesOf(32), text, text, (secret, seed, value) => {
        const [ours, theirs] = [new LaCrypta(secret, seed), laCrypta(secret, seed)]
        assert.equal(ours.cipherValue(value), theirs.encrypt(value))
        assert.equal(ours.decipherValue(theirs.encrypt(value)), value)
      }),
    ))

  test('arrays, in place', () =>
    fc.assert(
      fc.property(fc.array(text), (values) => {
        const array = [...values]
        assert.equal(crypta.cipherArray(array), array)
        assert.deepEqual(array, values.map(encrypt))
        assert.equal(crypta.decipherArray(array), array)
        assert.deepEqual(array, values)
      }),
    ))

  test('documents, through arrays of objects', () =>
    fc.assert(
      fc.property(text, fc.array(fc.tuple(text, fc.array(text, { maxLength: 3 }))), (name, rows) => {
        const build = (map) => ({
          user: { name: map(name), nick: name },
          rows: rows.map(([note, tags]) => ({ note: map(note), inner: [{ tags: tags.map(map) }] })),
        })
        assertCiphers(['user.name', 'rows.note', 'rows.inner.tags'], build(String), build(encrypt))
      }),
    ))
})

describe('construction', () => {
  test('works without new, and with any byte view', () => {
    const called = LaCrypta(new DataView(new TextEncoder().encode(key).buffer), Buffer.from('seed'))
    assert.ok(called instanceof LaCrypta)
    assert.equal(called.cipherValue('a'), encrypt('a'))
  })

  test('a bad key or seed is refused at once', () => {
    assert.throws(() => new LaCrypta(SECRET, 'seed'), refusal('BAD_KEY', /^Invalid key length/))
    assert.throws(() => new LaCrypta(key), refusal('BAD_KEY', /^ivSeed must be/))
  })

  test('the key shows in no log', () => assertHidesSecrets(crypta))
})

describe('paths', () => {
  test('anything but a string, or an array that starts with one, stays', () => {
    const document = { id: 7, none: null, inner: { a: 'a' }, mixed: [1, 'a'], empty: [], at: new Date(0) }
    assertCiphers(Object.keys(document), document, structuredClone(document))
  })

  test('a missing field is not added', () => {
    assertCiphers(
      ['absent', 'absent.x', 'rows.b', 'name.0'],
      { name: 'a', rows: [{}] },
      { name: 'a', rows: [{}] },
    )
  })

  test('null in an array stays, and its neighbours are encrypted', () => {
    const build = (map) => ({ rows: [null, { v: map('a') }, null], tags: [map('b'), null] })
    assertCiphers(['rows.v', 'tags'], build(String), build(encrypt))
  })

  test('a path that is listed twice encrypts twice', () => {
    assertCiphers(['name', 'name'], { name: 'a' }, { name: encrypt(encrypt('a')) })
    assertCiphers(['tags', 'tags.1'], { tags: ['a', 'b'] }, { tags: [encrypt('a'), encrypt(encrypt('b'))] })
  })

  test('an object that is reachable twice is encrypted once, so its stored copies decrypt', () => {
    const build = (shared) => ({ rows: [shared, shared], owner: shared })
    const paths = ['rows.v', 'owner.v']
    assertCiphers(paths, build({ v: 'a' }), build({ v: encrypt('a') }))
    const stored = JSON.stringify(crypta.cipherObject(paths, build({ v: 'a' })))
    assert.deepEqual(crypta.decipherObject(paths, JSON.parse(stored)), build({ v: 'a' }))
  })

  test('a field behind an accessor is encrypted', () => {
    class Model {
      #name = 'a'
      get name() {
        return this.#name
      }
      set name(name) {
        this.#name = name
      }
    }
    assert.equal(crypta.cipherObject(['name'], new Model()).name, encrypt('a'))
  })

  test('no path steps through an inherited prototype', () => {
    const prototype = { role: 'guest' }
    crypta.cipherObject(['__proto__.role', 'constructor.name'], Object.create(prototype))
    assert.deepEqual(prototype, { role: 'guest' })
  })
})

describe('a call that fails names the field and changes nothing', () => {
  test('a value that does not decrypt', () => {
    const decipher = (document) => crypta.decipherObject(['a', 'rows.b'], document)
    assertRefusedUntouched(
      { a: encrypt('a'), rows: [{ b: SECRET }] },
      decipher,
      refusal('BAD_PAYLOAD', /not hex.*"rows\.b"/),
    )
    assertRefusedUntouched(
      [encrypt('a'), 'abcd'],
      (array) => crypta.decipherArray(array),
      refusal('BAD_PAYLOAD', /"\[1\]"/),
    )
  })

  test('an array with a value that would stay readable', () => {
    const cipher = (document) => crypta.cipherObject(['a', 'tags'], document)
    assertRefusedUntouched({ a: SECRET, tags: [SECRET, 5] }, cipher, refusal('BAD_ARGUMENT', /"tags\[1\]"/))
  })

  test('a frozen object', () => {
    const document = { a: SECRET, inner: Object.freeze({ b: SECRET }) }
    const cipher = () => crypta.cipherObject(['a', 'inner.b'], document)
    assertRefusedUntouched(document, cipher, refusal('BAD_ARGUMENT', /in place.*"inner\.b"/))
  })

  test('a path that is no string', () => {
    assertRefusedUntouched(
      { a: SECRET },
      (document) => crypta.cipherObject(['a', 5], document),
      refusal('BAD_ARGUMENT', /^A path/),
    )
  })
})

test("another key's value, and arguments of the wrong type, are refused", () => {
  assert.throws(
    () => crypta.decipherValue(laCrypta('k'.repeat(32), 'seed').encrypt(SECRET)),
    refusal('BAD_PAYLOAD', /^Bad decrypt/),
  )
  assert.throws(() => crypta.cipherValue(5), refusal('BAD_ARGUMENT', /^The value/))
  assert.throws(() => crypta.cipherArray(SECRET), refusal('BAD_ARGUMENT', /^The values/))
  assert.throws(() => crypta.cipherObject('a', {}), refusal('BAD_ARGUMENT', /^The paths/))
  assert.throws(() => crypta.cipherObject(['a'], null), refusal('BAD_ARGUMENT', /^The document/))
})

test('a path goes through an array of objects that were made from a template', () => {
  const card = Object.assign(Object.create({ kind: 'visa' }), { number: '4111' })
  crypta.cipherObject(['cards.number'], { cards: [card] })
  assert.equal(card.number, encrypt('4111'))
})
