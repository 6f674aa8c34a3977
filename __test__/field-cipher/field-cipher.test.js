'use strict'
// FieldCipher's values, keys, paths and batches.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { FieldCipher } = require('polycipher')
const { AES256GCM } = require('polycipher/boringnode/drivers/aes_256_gcm')
const readToken = require('../../examples/read-token.js')
const { bytes, bytesOf, fc, json, text } = require('../support/properties.js')

const [key, olderKey, indexKey] = Array.from({ length: 3 }, FieldCipher.generateKey)
const cipherFor = (fields, options) => new FieldCipher({ keys: [key], fields, ...options })
const refused = (code, message = /./) => ({ code: `POLYCIPHER_${code}`, message })
const TOKEN = /^pc1\.[\w-]+$/

const anyUnits = fc.string({ unit: fc.nat(0xffff).map((unit) => String.fromCharCode(unit)) })
const leaf = fc.oneof(
  text,
  anyUnits,
  fc.double(),
  fc.bigInt(),
  fc.date({ noInvalidDate: true }),
  bytes(),
  fc.boolean(),
  fc.constant(null),
)
const value = fc.oneof(leaf, json)
const { tree } = fc.letrec((tie) => ({
  node: fc.oneof({ maxDepth: 4 }, leaf, fc.constant(undefined), fc.array(tie('node')), tie('tree')),
  tree: fc.dictionary(fc.oneof(text, fc.constant('__proto__')), tie('node'), { maxKeys: 5 }),
}))

describe('round trips', () => {
  test('chosen fields come back equal, types included, and the input is untouched', () => {
    const cipher = cipherFor(['v', 'list.v'])
    const document = fc.record(
      { id: json, v: value, list: fc.array(fc.record({ v: value, other: leaf })) },
      { noNullPrototype: true },
    )
    fc.assert(
      fc.property(fc.clone(document, 2), text, ([plain, twin], context) => {
        const stored = cipher.encrypt(plain, { context })
        assert.deepEqual(plain, twin)
        for (const holder of [stored, ...stored.list]) assert.match(holder.v, TOKEN)
        assert.deepEqual(stored.id, plain.id)
        assert.deepEqual(cipher.decrypt(stored, { context }), plain)
      }),
    )
  })

  test("any document comes back equal under '*'", () => {
    const cipher = cipherFor('*')
    const leaves = (node) => (typeof node === 'object' ? Object.values(node).flatMap(leaves) : [node])
    fc.assert(
      fc.property(tree, (plain) => {
        const stored = cipher.encrypt(plain)
        assert.ok(leaves(stored).every((token) => token === undefined || TOKEN.test(token)))
        assert.deepEqual(cipher.decrypt(stored), plain)
      }),
    )
  })

  test('the reader on node:crypto opens what we write', () => {
    fc.assert(
      fc.property(bytesOf(32), value, text, text, (keyBytes, plain, label, context) => {
        const cipher = new FieldCipher({ keys: [keyBytes], fields: [{ path: 'v', label }] })
        assert.deepEqual(
          readToken(keyBytes, cipher.encrypt({ v: plain }, { context }).v, label, context),
          plain,
        )
      }),
    )
  })

  test('a negative zero inside JSON keeps its sign', () => {
    const cipher = cipherFor(['v'])
    assert.deepEqual(cipher.decrypt(cipher.encrypt({ v: { a: [-0, '"'] } })), { v: { a: [-0, '"'] } })
  })

  test('each token is fresh, and one that is encrypted again is opened once', () => {
    const cipher = cipherFor(['v'])
    const once = cipher.encrypt({ v: 'a' })
    assert.notEqual(cipher.encrypt({ v: 'a' }).v, once.v)
    assert.deepEqual(cipher.decrypt(cipher.encrypt(once)), once)
  })
})

describe('binding', () => {
  const cipher = cipherFor(['a', 'b'], { previous: () => assert.fail('a token reached previous') })

  test('a changed or shortened token is refused', () => {
    fc.assert(
      fc.property(value, fc.nat(), anyUnits, (plain, position, replacement) => {
        const token = cipher.encryptValue('a', plain)
        const at = 4 + (position % (token.length - 4))
        for (const changed of [
          token.slice(0, at) + replacement + token.slice(at + 1),
          token.slice(0, at),
          `${token}=`,
        ]) {
          if (changed !== token)
            assert.throws(
              () => cipher.decryptValue('a', changed),
              (error) => error.code.startsWith('POLYCIPHER_') && !error.cause,
            )
        }
      }),
    )
  })

  test('a token that is moved to another field or context is refused', () => {
    fc.assert(
      fc.property(value, text, text, (plain, context, other) => {
        const { a } = cipher.encrypt({ a: plain }, { context })
        assert.throws(() => cipher.decrypt({ b: a }, { context }), refused('AUTH_FAILED', /field "b"/))
        fc.pre(context !== other)
        assert.throws(() => cipher.reencrypt({ a }, { context: other }), refused('AUTH_FAILED'))
      }),
    )
  })

  test('a context must be well-formed text', () => {
    for (const context of [7, null, () => 'row', '\ud800']) {
      assert.throws(() => cipher.encrypt({ a: 1 }, { context }), refused('BAD_ARGUMENT', /context/))
    }
    assert.throws(() => cipher.encrypt({ a: 1 }, 'row 7'), refused('BAD_ARGUMENT', /options/))
  })

  test("'*' labels a leaf by its path without positions", () => {
    const stored = cipherFor('*').encrypt({ cards: [[{ number: 1 }]] })
    assert.deepEqual(cipherFor(['cards.number']).decrypt(stored), { cards: [[{ number: 1 }]] })
  })
})

describe('keys', () => {
  test('bytes, hex and base64 are the same key', () => {
    const raw = Buffer.from(key, 'base64')
    const token = cipherFor([]).encryptValue('v', 1)
    for (const spelling of [
      raw,
      new Uint8Array(raw),
      raw.toString('hex').toUpperCase(),
      raw.toString('base64url'),
      `${key}\n`,
    ]) {
      assert.equal(new FieldCipher({ keys: [spelling], fields: [] }).decryptValue('v', token), 1)
    }
  })

  test('a passphrase is refused, pointing to generateKey', () => {
    for (const keys of [
      ['correct horse battery staple 123'],
      ['a passphrase of exactly forty-three letters'],
      [Buffer.alloc(16)],
      [],
      key,
    ]) {
      assert.throws(() => new FieldCipher({ keys, fields: ['v'] }), refused('BAD_KEY', /generateKey/))
    }
  })

  test('reencrypt moves to the first key, and a second run changes nothing', () => {
    const old = new FieldCipher({ keys: [olderKey], fields: ['a', 'b'] }).encrypt({ a: 1n, b: new Date(0) })
    const rotating = cipherFor(['a', 'b'], { keys: [key, olderKey] })
    const rotated = rotating.reencrypt(old)
    assert.deepEqual(rotating.reencrypt(rotated), rotated)
    assert.deepEqual(cipherFor(['a', 'b']).decrypt(rotated), { a: 1n, b: new Date(0) })
    assert.throws(() => cipherFor(['a']).decrypt(old), refused('BAD_KEY', /key id [\da-f]{8}/))
  })

  test('a blind index depends on the field, the type and the index key alone', () => {
    const index = (options, path, plain) =>
      cipherFor(['a', 'b', { path: 'c', label: 'a' }], options).blindIndex(path, plain)
    const expected = index({ indexKey }, 'a', '1')
    assert.equal(index({ indexKey, keys: [olderKey] }, 'c', '1'), expected)
    for (const other of [
      index({ indexKey }, 'b', '1'),
      index({ indexKey }, 'a', 1),
      index({ indexKey: olderKey }, 'a', '1'),
    ]) {
      assert.notEqual(other, expected)
    }
    assert.throws(() => index({}, 'a', '1'), refused('BAD_KEY', /indexKey/))
  })
})

describe('paths', () => {
  test('missing and undefined fields stay so, and the copy shares no container', () => {
    const document = { a: undefined, b: null, c: 5, other: { list: [1] } }
    const stored = cipherFor(['a', 'b.x', 'c.x', 'd', 'constructor.name', '__proto__.x']).encrypt(document)
    assert.deepEqual(stored, document)
    assert.notEqual(stored.other.list, document.other.list)
  })

  test('a list of keys reaches a key that holds a dot', () => {
    const cipher = cipherFor([{ path: ['a.b'], label: 'flat' }])
    const stored = cipher.encrypt({ 'a.b': 1, a: { b: 2 } })
    assert.deepEqual([cipher.decryptValue(['a.b'], stored['a.b']), stored.a], [1, { b: 2 }])
  })

  test('overlapping and malformed paths are refused', () => {
    for (const fields of [
      ['a', 'a'],
      ['a', 'a.b'],
      ['a.b.c', 'a.b'],
      ['a.b', { path: ['a', 'b'] }],
    ]) {
      assert.throws(() => cipherFor(fields), refused('BAD_ARGUMENT', /overlap/))
    }
    for (const fields of [
      undefined,
      'email',
      [''],
      ['a..b'],
      ['*'],
      ['cards[].number'],
      [5],
      [{ path: [] }],
    ]) {
      assert.throws(() => cipherFor(fields), refused('BAD_ARGUMENT'))
    }
    assert.throws(() => cipherFor([]).encrypt({ a: 1 }), refused('BAD_ARGUMENT', /empty/))
  })

  test('an entity keeps its class, and its own fields are encrypted', () => {
    class User {
      email = 'ada@example.org'
    }
    const cipher = cipherFor(['user.email'])
    const stored = cipher.encrypt({ user: new User() })
    assert.match(stored.user.email, TOKEN)
    assert.deepEqual(cipher.decrypt(stored), { user: new User() })
  })

  test('a field that a path cannot reach is refused, not left readable', () => {
    class Model {
      data = { email: 'ada@example.org' }
      get email() {
        return this.data.email
      }
    }
    assert.throws(
      () => cipherFor(['email']).encrypt(new Model()),
      refused('BAD_ARGUMENT', /plain object.*"email"/),
    )
    assert.throws(
      () => cipherFor(['m.email']).encrypt({ m: new Map([['email', 'a']]) }),
      refused('BAD_ARGUMENT', /Map/),
    )
    assert.throws(() => cipherFor(['tags.0']).encrypt({ tags: ['a'] }), refused('BAD_ARGUMENT', /position/))
    assert.throws(() => cipherFor(['a']).encrypt('{"a":1}'), refused('BAD_ARGUMENT', /document/))
  })

  test('what JSON would change is refused, with its path', () => {
    for (const item of [
      new Date(),
      1n,
      Buffer.alloc(1),
      NaN,
      Infinity,
      new Map(),
      new URL('a:b'),
      undefined,
      () => {},
      Symbol('s'),
    ]) {
      assert.throws(
        () => cipherFor(['v']).encrypt({ v: { list: [0, item] } }),
        refused('BAD_ARGUMENT', /"v\.\*\[1\]"/),
      )
    }
    for (const item of [new Date(NaN), new Float64Array(1), new Set()]) {
      assert.throws(() => cipherFor(['v']).encrypt({ v: item }), refused('BAD_ARGUMENT', /field "v"/))
    }
  })
})

describe('batches', () => {
  const cipher = cipherFor(['email', 'cards.number'])
  const rows = Array.from({ length: 1000 }, (_, id) => ({
    id,
    email: `${id}@example.org`,
    cards: [{ number: id }],
  }))
  const context = (row) => `users/${row.id}`

  test('agree with single calls, in order, while the event loop turns', async () => {
    let turned = false
    setImmediate(() => (turned = true))
    const stored = await cipher.encryptMany(rows, { context })
    assert.ok(turned)
    assert.deepEqual(
      stored.map((row) => cipher.decrypt(row, { context: context(row) })),
      rows,
    )
    assert.deepEqual(await cipher.decryptMany(stored, { context }), rows)
    assert.deepEqual(await cipher.reencryptMany(stored, { context }), stored)
    assert.deepEqual(await cipher.encryptMany([]), [])
  })

  test('reject with the row and the field', async () => {
    const stored = await cipher.encryptMany(rows, { context: 'all' })
    stored[700].cards[0].number = stored[700].email
    await assert.rejects(
      cipher.decryptMany(stored, { context: 'all' }),
      refused('AUTH_FAILED', /"cards\.number".*row 700/),
    )
    await assert.rejects(
      cipher.encryptMany([{}, { email: new Map() }]),
      refused('BAD_ARGUMENT', /"email".*row 1/),
    )
    await assert.rejects(
      cipher.encryptMany(rows, { context: (row) => row.id }),
      refused('BAD_ARGUMENT', /context.*row 0/),
    )
    await assert.rejects(cipher.encryptMany({}), refused('BAD_ARGUMENT'))
  })
})

describe('mistakes that would lose data or its binding', () => {
  test('a misspelt context', async () => {
    const cipher = cipherFor(['v'])
    const misspelt = refused('BAD_ARGUMENT', /only option is context/)
    assert.throws(() => cipher.encrypt({ v: 1 }, { contex: 'users/7' }), misspelt)
    assert.throws(() => cipher.encryptValue('v', 1, { ctx: 'users/7' }), misspelt)
    await assert.rejects(cipher.encryptMany([{ v: 1 }], { contexts: ['users/7'] }), misspelt)
    assert.equal(cipher.decrypt(cipher.encrypt({ v: 1 }, { context: undefined })).v, 1)
  })

  test('an array keeps its elements despite toJSON, and is refused with named properties', () => {
    class Summarized extends Array {
      toJSON() {
        return 'two items'
      }
    }
    const cipher = cipherFor(['v'])
    assert.deepEqual(cipher.decrypt(cipher.encrypt({ v: Summarized.of(1, 2) })), { v: [1, 2] })
    const named = { v: { list: Object.assign([1], { total: 1 }) } }
    assert.throws(() => cipher.encrypt(named), refused('BAD_ARGUMENT', /named properties at "v\.\*"/))
  })

  test("under '*', an instance that has only getters", () => {
    class Hidden {
      get v() {
        return 1
      }
    }
    assert.throws(() => cipherFor('*').encrypt(new Hidden()), refused('BAD_ARGUMENT', /no properties/))
  })

  test("boringnode's null for a wrong key, from a driver or through a function", () => {
    const [right, wrong] = [key, olderKey].map((secret) => new AES256GCM({ id: 'app', key: secret }))
    const old = { v: right.encrypt('value') }
    assert.deepEqual(cipherFor(['v'], { previous: right }).decrypt(old), { v: 'value' })
    for (const previous of [wrong, (token) => wrong.decrypt(token)])
      assert.throws(() => cipherFor(['v'], { previous }).reencrypt(old), refused('AUTH_FAILED'))
    assert.deepEqual(cipherFor(['v'], { previous: (found) => found || null }).decrypt({ v: '' }), { v: null })
  })

  test('a token is never sealed inside another by way of previous', () => {
    const token = cipherFor([]).encryptValue('v.number', 1)
    const cipher = cipherFor(['v'], { previous: (found) => found })
    for (const v of [[{ number: token }], Buffer.from(token)])
      assert.throws(() => cipher.reencrypt({ v }), refused('BAD_PAYLOAD', /holds a FieldCipher token/))
  })
})
