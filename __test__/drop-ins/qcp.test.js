'use strict'
// The drop-in for qcp.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { Encryptor } = require('polycipher')
const { QuickCrypticoProtocol } = require('polycipher/qcp')
const { laravel, qcp } = require('../support/baselines.js')
const { fc, json, text } = require('../support/properties.js')
const {
  SECRET,
  assertHidesSecrets,
  assertRefusedUntouched,
  refusal,
  secretText,
} = require('../support/refusals.js')

const key = Buffer.from(secretText(32))
const protocol = new QuickCrypticoProtocol()
const encrypting = new QuickCrypticoProtocol({ cipher: new Encryptor({ key }) })
const hidden = (value) => ({ private: true, value })
const roundTrip = (data, through = protocol) => through.decrypt(through.encrypt(data))

describe('against a plain version', () => {
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 3 },
      json,
      tie('tree').map(hidden),
      fc.array(tie('tree'), { maxLength: 3 }),
      fc.dictionary(text, tie('tree'), { maxKeys: 3, noNullPrototype: true }),
    ),
  }))
  const pairs = {
    'without a cipher': [protocol, qcp({ encrypt: String, decrypt: String })],
    'with an Encryptor': [encrypting, qcp(laravel(key))],
  }
  for (const [title, [ours, theirs]] of Object.entries(pairs)) {
    test(`each reads the other ${title}, and arguments stay as they are`, () =>
      fc.assert(
        fc.property(tree, (data) => {
          const packet = theirs.encrypt(data)
          const before = structuredClone([data, packet])
          assert.deepEqual(theirs.decrypt(ours.encrypt(data)), data)
          assert.deepEqual(ours.decrypt(packet), data)
          assert.deepEqual([data, packet], before)
        }),
      ))
  }
})

describe('packets', () => {
  test('each outermost private object becomes an id, named by its key or index', () => {
    const packet = protocol.encrypt({ card: hidden(hidden(1)), list: ['a', hidden(2)] })
    const { card, list } = packet.public
    assert.match(`${card} ${list}`, /^card\[\w{10}\] a,1\[\w{10}\]$/)
    assert.deepEqual(JSON.parse(packet.private), { [card]: hidden(hidden(1)), [list[1]]: hidden(2) })
    assert.match(protocol.encrypt(hidden(1)).public, /^public\[\w{10}\]$/)
  })

  test('a second argument names a private root', () => {
    assert.match(protocol.encrypt(hidden(1), 'user').public, /^user\[\w{10}\]$/)
    assert.match(protocol.encode(hidden(1), 0).public, /^0\[\w{10}\]$/)
    assert.match(protocol.encrypt({ card: hidden(1) }, 'user').public.card, /^card\[/)
  })

  test('a private object keeps the fields that a toJSON hides, at any depth', () => {
    class Account {
      private = true
      password = SECRET
      toJSON() {
        return {}
      }
    }
    const account = { private: true, password: SECRET }
    const data = { a: new Account(), b: hidden([new Account(), { pin: 1, toJSON: () => 0 }, new Date(0)]) }
    class Custom extends QuickCrypticoProtocol {
      serialize = JSON.stringify
    }
    for (const through of [protocol, new Custom()]) {
      assert.deepEqual(roundTrip(data, through), {
        a: account,
        b: hidden([account, { pin: 1 }, '1970-01-01T00:00:00.000Z']),
      })
    }
    assert.equal(typeof data.b.value[1].toJSON, 'function')
  })

  test('only private: true counts, and without it there is no private part', () => {
    const data = [{ private: 'true' }, { private: 1 }, { private: false }]
    assert.deepEqual(protocol.encrypt(data), { public: data })
  })

  test('with a cipher, nothing private is readable, and only that key opens it', () => {
    const packet = encrypting.encrypt({ card: hidden(SECRET) })
    assertHidesSecrets(packet)
    const other = new QuickCrypticoProtocol({ cipher: new Encryptor({ key: Buffer.alloc(32) }) })
    assertRefusedUntouched(packet, () => other.decrypt(packet), refusal('AUTH_FAILED', 'The MAC is invalid.'))
    assertRefusedUntouched(packet, () => protocol.decrypt(packet), refusal('BAD_PAYLOAD', /not JSON/))
  })

  test('input that is no packet comes back as it is', () => {
    for (const other of [
      undefined,
      5,
      [1],
      { private: '{}' },
      { public: 1, title: 'a' },
      { public: false, private: true },
    ]) {
      assert.equal(protocol.decrypt(other), other)
    }
  })

  test('dollar signs, empty keys and names on Object.prototype survive', () => {
    const data = { '': hidden("$& $$ $' $1"), '$&': { '': hidden(1) }, word: 'constructor' }
    assert.deepEqual(roundTrip(data), data)
  })

  test('a public Date stays one, and a private one is its ISO text', () => {
    const at = new Date(0)
    assert.deepEqual(roundTrip({ at, card: hidden(at) }), { at, card: hidden(at.toISOString()) })
  })

  test('ids do not come from Math.random, and thousands under one name stay apart', (t) => {
    t.mock.method(Math, 'random', () => 0.5)
    const rows = Array.from({ length: 5000 }, (_, id) => ({ card: hidden(id) }))
    assert.deepEqual(roundTrip(rows), rows)
  })

  test('private data without JSON is refused, and left as it is', () => {
    assertRefusedUntouched(
      { a: hidden(SECRET), b: hidden(5n) },
      (data) => protocol.encrypt(data),
      refusal('BAD_ARGUMENT', /bigint/),
    )
  })

  test('a cipher must have both methods', () => {
    assert.throws(
      () => new QuickCrypticoProtocol({ cipher: { encryptString: String } }),
      refusal('BAD_ARGUMENT', /decryptString/),
    )
  })
})

describe('a subclass', () => {
  test('sets the marks around an id', () => {
    class Marked extends QuickCrypticoProtocol {
      interpolationStart = '${'
      get interpolationEnd() {
        return '}'
      }
    }
    assert.match(new Marked().encrypt(hidden(1)).public, /^\$\{public\[\w{10}\]\}$/)
    assert.deepEqual(roundTrip([hidden(1)], new Marked()), [hidden(1)])
  })

  test('overrides each step, for encode and decode too', () => {
    class Custom extends QuickCrypticoProtocol {
      generateId(name) {
        return `#${name}`
      }
      serialize(objects) {
        return Object.entries(objects)
      }
      deserialize(entries) {
        return Object.fromEntries(entries)
      }
      encryptor(serialized) {
        return { wrapped: serialized }
      }
      decryptor({ wrapped }) {
        return wrapped
      }
    }
    const packet = new Custom().encode({ card: hidden(1) })
    assert.deepEqual(packet, { public: { card: '#card' }, private: { wrapped: [['#card', hidden(1)]] } })
    assert.deepEqual(new Custom().decode(packet), { card: hidden(1) })
  })

  test('may pass on arguments of its own, which matter only if our cipher is used', () => {
    class Own extends QuickCrypticoProtocol {
      encryptor = btoa
      decryptor = atob
    }
    for (const argument of ['a key', { cipher: 'aes256' }, new Encryptor({ key })])
      assert.deepEqual(roundTrip(hidden(1), new Own(argument)), hidden(1))
    class Inheriting extends QuickCrypticoProtocol {}
    assert.throws(
      () => new Inheriting(new Encryptor({ key })).encrypt(hidden(SECRET)),
      refusal('BAD_ARGUMENT', /as { cipher }/),
    )
  })

  test('that repeats an id is refused, since one object would be lost', () => {
    class Constant extends QuickCrypticoProtocol {
      generateId() {
        return 'id'
      }
    }
    assert.throws(
      () => new Constant().encrypt([hidden(SECRET), hidden(2)]),
      refusal('BAD_ARGUMENT', /same id/),
    )
  })
})

test('a private object is found in any instance, and one with no properties stays', () => {
  class Money {
    #amount = '9.99'
    toJSON() {
      return this.#amount
    }
  }
  const packet = encrypting.encrypt({
    price: new Money(),
    fault: Object.assign(new Error(), { card: hidden(SECRET) }),
  })
  assert.match(JSON.stringify(packet.public), /^{"price":"9.99","fault":{"card":"card\[\w{10}]"}}$/)
})

test('a cipher that would not be used, or that is asynchronous, is refused', () => {
  const encryptor = new Encryptor({ key })
  for (const options of [encryptor, { encryptor }])
    assert.throws(() => new QuickCrypticoProtocol(options), refusal('BAD_ARGUMENT', /as { cipher }/))
  const cipher = { encryptString: async (plain) => plain, decryptString: async (plain) => plain }
  assert.throws(
    () => new QuickCrypticoProtocol({ cipher }).encrypt(hidden(1)),
    refusal('BAD_ARGUMENT', /not Promise/),
  )
})

test('a clone still encrypts', () => {
  const clone = Object.assign(Object.create(QuickCrypticoProtocol.prototype), encrypting)
  const packet = clone.encrypt(hidden(SECRET))
  assertHidesSecrets([packet, clone])
  assert.deepEqual(encrypting.decrypt(packet), hidden(SECRET))
})
