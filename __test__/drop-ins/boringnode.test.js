'use strict'
// The drop-in for boringnode.

const assert = require('node:assert/strict')
const { before, describe, test } = require('node:test')
const { bytes, bytesOf, fc, json, text } = require('../support/properties.js')
const { SECRET, assertHidesSecrets, refusal, secretText } = require('../support/refusals.js')
const { stopClock, warningsOf } = require('../support/surroundings.js')

const DRIVER_PATHS = {
  chacha20poly1305: 'drivers/chacha20_poly1305',
  aes256gcm: 'drivers/aes_256_gcm',
  aes256cbc: 'drivers/aes_256_cbc',
  aessiv: 'drivers/aes_siv',
}
const DRIVERS = Object.keys(DRIVER_PATHS)
const EXPIRING_DRIVERS = DRIVERS.filter((name) => name !== 'aessiv')
const SUBPATHS = [
  '',
  ...Object.values(DRIVER_PATHS),
  'drivers/base_driver',
  'message_verifier',
  'base64',
  'factories',
  'types',
]

const specifier = (name, subpath) => (subpath ? `${name}/${subpath}` : name)

/** All that a package exports, in one object. */
async function load(name, subpaths = SUBPATHS) {
  return Object.assign(
    {},
    ...(await Promise.all(subpaths.map((subpath) => import(specifier(name, subpath))))),
  )
}

let ours, original, older
before(async () => {
  ours = await load('polycipher/boringnode')
  original = await load('@boringnode/encryption')
  older = await load(
    'boringnode-0.2',
    SUBPATHS.filter((subpath) => subpath !== DRIVER_PATHS.aessiv),
  )
})

const [key, oldKey] = [secretText(32), secretText(16)]

function encryption(library, driver, keys = [key], id = 'app') {
  return new library.Encryption({ ...library[driver]({ id, keys, key: keys[0] }), keys })
}

/** Ours and the original's. */
const both = (make) => [make(ours), make(original)]

/** Each as the writer, with the other as the reader. */
const eachWay = ([first, second]) => [
  [first, second],
  [second, first],
]

const anyKey = text.map((tail) => secretText(16) + tail)
// Short, because the original's HKDF takes only 1,024 bytes of it.
const anyId = fc.string({ unit: 'binary' }).map((tail) => `id${tail.replaceAll('.', '')}`)
const anyPurpose = fc.option(text, { nil: undefined })
// The original reads falsy values as null, and both drop `__proto__`.
const message = json.filter((value) => value && !JSON.stringify(value).includes('proto'))

test('every subpath exports the same names as the original', async () => {
  for (const subpath of SUBPATHS) {
    const expected = Object.keys(await import(specifier('@boringnode/encryption', subpath)))
    assert.deepEqual(Object.keys(require(specifier('polycipher/boringnode', subpath))).toSorted(), expected)
  }
})

for (const driver of DRIVERS) {
  describe(driver, () => {
    test('each reads what the other wrote, only for its purpose', () =>
      fc.assert(
        fc.property(anyKey, anyId, message, anyPurpose, (secret, id, value, purpose) => {
          for (const [writer, reader] of eachWay(
            both((library) => encryption(library, driver, [secret], id)),
          )) {
            const token = writer.encrypt(value, { purpose })
            assert.deepEqual(reader.decrypt(token, purpose), value)
            assert.equal(reader.decrypt(token, `${purpose}x`), null)
            if (purpose) assert.equal(reader.decrypt(token), null)
          }
        }),
      ))

    test('a token with any character changed, added or removed is null', () => {
      const reader = encryption(ours, driver)
      const token = encryption(original, driver).encrypt('value')
      for (let at = 0; at <= token.length; at++) {
        for (const inserted of ['', 'A', 'B', '=', '.', ' ']) {
          for (const resumeAt of [at, at + 1]) {
            const changed = token.slice(0, at) + inserted + token.slice(resumeAt)
            assert.equal(reader.decrypt(changed), changed === token ? 'value' : null)
          }
        }
      }
    })

    test('another key or id, or a token that is no string, is null', () => {
      const token = encryption(ours, driver).encrypt('value')
      assert.equal(encryption(ours, driver, [oldKey]).decrypt(token), null)
      assert.equal(encryption(ours, driver, [key], 'other').decrypt(token.replace('app', 'other')), null)
      for (const other of [undefined, 5, Buffer.from(token)])
        assert.equal(encryption(ours, driver).decrypt(other), null)
    })

    test('the first key writes, and each key reads', () => {
      const rotated = encryption(ours, driver, [key, oldKey])
      assert.equal(rotated.decrypt(encryption(original, driver, [oldKey]).encrypt('old')), 'old')
      assert.equal(encryption(original, driver).decrypt(rotated.encrypt('new')), 'new')
    })

    test("0, false and '' decrypt to themselves", () => {
      const reader = encryption(ours, driver, [oldKey, key])
      for (const value of [0, false, ''])
        assert.equal(reader.decrypt(encryption(original, driver).encrypt(value)), value)
    })

    test('shows no key in a log', () => {
      const instance = ours[driver]({ id: 'app' }).driver(key)
      assert.ok(instance instanceof ours.BaseDriver)
      assert.deepEqual(Object.keys(instance), ['separator'])
      assertHidesSecrets([instance, encryption(ours, driver)])
    })
  })
}

for (const driver of EXPIRING_DRIVERS) {
  test(`${driver} reads what 0.2.5 wrote`, () =>
    fc.assert(
      fc.property(anyKey, message, anyPurpose, (secret, value, purpose) => {
        const token = encryption(older, driver, [secret]).encrypt(value, '1h', purpose)
        assert.deepEqual(encryption(ours, driver, [secret]).decrypt(token, purpose), value)
      }),
    ))

  test(`${driver} honours the original's expiry to the millisecond, and writes one that it honours`, (t) => {
    const [mine, theirs] = both((library) => encryption(library, driver))
    assert.equal(theirs.decrypt(mine.encrypt('a', '1h', 'reset'), 'reset'), 'a')
    assert.equal(theirs.decrypt(mine.encrypt('a', { expiresIn: -60_000 })), null)
    const clock = stopClock(t)
    const token = theirs.encrypt('a', '2 minutes')
    clock.now += 120_000
    assert.equal(mine.decrypt(token), 'a')
    clock.now++
    assert.equal(mine.decrypt(token), null)
  })
}

describe('messages', () => {
  const roundTrip = (value) =>
    both((library) => {
      const instance = encryption(library, 'aes256gcm')
      return instance.decrypt(instance.encrypt(value))
    })

  test('bigints, Dates, undefined and prototype keys come back as from the original', () => {
    const poisoned = JSON.parse(
      '{"rows":[{"__proto__":{"admin":true},"constructor":{"prototype":{}},"a":{"constructor":1}}]}',
    )
    for (const value of [5n, { big: [5n], at: new Date(0), gone: undefined }, poisoned, null, undefined]) {
      assert.deepEqual(...roundTrip(value))
    }
  })

  test('a cycle is refused, where the original drops part of the value', () => {
    const loop = { name: SECRET }
    loop.self = loop
    assert.throws(() => encryption(ours, 'aes256gcm').encrypt(loop), refusal('BAD_ARGUMENT', /circular/))
  })
})

describe('blind indexes', () => {
  test("equal the original's, under each key", () => {
    const value = fc.oneof(
      json,
      fc.bigInt(),
      fc.record({ z: fc.bigInt(), a: json, 1: fc.date({ noInvalidDate: true }) }),
    )
    const purposes = text.filter((purpose) => purpose.trim())
    fc.assert(
      fc.property(
        fc.constantFrom(...DRIVERS),
        anyKey,
        anyId,
        value,
        purposes,
        (driver, secret, id, payload, purpose) => {
          const pair = both((library) => encryption(library, driver, [secret, key, secret], id))
          assert.equal(...pair.map((each) => each.blindIndex(payload, purpose)))
          assert.deepEqual(...pair.map((each) => each.blindIndexes(payload, purpose)))
        },
      ),
    )
  })
})

describe('MessageVerifier', () => {
  test('writes what the original writes, and reads it only for its purpose', (t) => {
    stopClock(t)
    const expiries = fc.oneof(fc.nat(), fc.constantFrom(undefined, '90', '1.5h', '2 days', '1 year'))
    fc.assert(
      fc.property(anyKey, message, expiries, anyPurpose, (secret, value, expiresIn, purpose) => {
        const [mine, theirs] = both((library) => new library.MessageVerifier([secret]))
        const signed = theirs.sign(value, expiresIn, purpose)
        assert.equal(mine.sign(value, expiresIn, purpose), signed)
        assert.deepEqual(mine.unsign(signed, purpose), value)
        assert.equal(mine.unsign(signed, `${purpose}x`), null)
      }),
    )
  })

  test("tries each of an Encryption's keys, and reads what 0.2.5 signed", () => {
    const verifier = encryption(ours, 'aes256gcm', [key, oldKey]).getMessageVerifier()
    assert.equal(verifier.unsign(new older.MessageVerifier([oldKey]).sign('a')), 'a')
    assert.equal(verifier.sign('a'), new original.MessageVerifier([key]).sign('a'))
  })

  test('gives falsy values back, and null for what is forged or expired', () => {
    const verifier = new ours.MessageVerifier([key])
    for (const value of [0, false, '']) assert.equal(verifier.unsign(verifier.sign(value)), value)
    const [encoded, signature] = verifier.sign('a').split('.')
    const forged = verifier.sign('b').replace(/\..*/, `.${signature}`)
    for (const bad of [
      forged,
      encoded,
      `${encoded}.`,
      `${encoded}.${signature}.`,
      verifier.sign('a', -60_000),
      5,
    ]) {
      assert.equal(verifier.unsign(bad), null)
    }
  })

  test('takes a short key as 0.2.5 did, with one warning', (t) => {
    t.mock.method(process, 'emitWarning', () => {})
    assert.equal(
      new ours.MessageVerifier(['short']).unsign(new older.MessageVerifier(['short']).sign('a')),
      'a',
    )
    const withShortKeys = () => {
      const { MessageVerifier } = require('polycipher/boringnode/message_verifier')
      for (const secret of ['short', 'fifteen letters']) new MessageVerifier([secret]).sign('a')
    }
    assert.deepEqual(warningsOf(withShortKeys), ['POLYCIPHER_SHORT_KEY'])
  })
})

describe('EncryptionManager', () => {
  const manager = (library) =>
    new library.EncryptionManager({
      default: 'main',
      list: {
        main: library.aes256gcm({ id: 'main', keys: [key, oldKey] }),
        search: library.aessiv({ id: 'search', key }),
      },
    })

  test('stands for its default', () => {
    for (const [writer, reader] of eachWay(both(manager))) {
      assert.equal(reader.decrypt(writer.encrypt('a', '1h', 'login'), 'login'), 'a')
      assert.equal(reader.decrypt(writer.encrypt('a', { expiresIn: -60_000 })), null)
      assert.equal(reader.getMessageVerifier().unsign(writer.getMessageVerifier().sign('a')), 'a')
    }
    assert.equal(...both((library) => manager(library).blindIndex('a', 'email')))
    assert.deepEqual(...both((library) => manager(library).blindIndexes('a', 'email')))
  })

  test('makes each named Encryption once', () => {
    const mine = manager(ours)
    assert.equal(mine.use(), mine.use('main'))
    assert.equal(mine.use('search').encrypt('a'), manager(original).use('search').encrypt('a'))
  })
})

describe("errors are the original's", () => {
  const gcm = (library, config) => new library.AES256GCM({ id: 'app', key, ...config })
  const failures = {
    'no key': (library) => gcm(library, { key: '' }),
    'a short key': (library) => gcm(library, { key: secretText(15) }),
    'a short key in a wrapper': (library) => gcm(library, { key: { release: () => SECRET } }),
    'no keys': (library) => encryption(library, 'aes256gcm', []),
    'no id': (library) => gcm(library, { id: undefined }),
    'a blank id': (library) => gcm(library, { id: ' ' }),
    'an id with a dot': (library) => gcm(library, { id: 'a.b' }),
    'an expiry for aessiv': (library) => encryption(library, 'aessiv').encrypt(SECRET, { expiresIn: 0 }),
    'a blind index with a blank purpose': (library) => gcm(library).blindIndex(SECRET, ' '),
    'a verifier without keys': (library) => new library.MessageVerifier([]),
    'a verifier with an empty key': (library) => new library.MessageVerifier(['']),
    'signing null': (library) => new library.MessageVerifier([key]).sign(null),
    'a manager without a default': (library) => new library.EncryptionManager({ list: {} }).encrypt(SECRET),
    'a name that the manager lacks': (library) => new library.EncryptionManager({ list: {} }).use('absent'),
  }

  function failureIn(library, call) {
    try {
      call(library)
    } catch (error) {
      assertHidesSecrets(error)
      const classes = Object.keys(library.errors).filter((name) => error instanceof library.errors[name])
      return { ...error, text: String(error), message: error.message, classes }
    }
    assert.fail('Nothing was thrown')
  }

  for (const [title, call] of Object.entries(failures)) {
    test(title, () => assert.deepEqual(...both((library) => failureIn(library, call))))
  }

  test('the classes have the same names, codes and messages', () => {
    const statics = ({ errors }) =>
      Object.entries(errors).map(([name, Class]) => [name, [Class.code, Class.message]])
    assert.deepEqual(...both((library) => new Map(statics(library))))
  })

  test('a duration that cannot be read', () => {
    assert.throws(
      () => gcm(ours).encrypt(SECRET, 'soon'),
      refusal('BAD_ARGUMENT', 'Invalid duration expression "soon"'),
    )
  })
})

test('a key may be an object with release()', () => {
  const wrapped = encryption(ours, 'aes256cbc', [{ release: () => key }])
  const plain = encryption(original, 'aes256cbc')
  assert.equal(plain.decrypt(wrapped.encrypt('a')), 'a')
  assert.equal(wrapped.getMessageVerifier().sign('a'), plain.getMessageVerifier().sign('a'))
})

test("a driver of one's own works as it does on the original", () => {
  const [mine, theirs] = both(({ BaseDriver, Encryption, Hmac, base64UrlDecode, base64UrlEncode }) => {
    class Signing extends BaseDriver {
      encrypt(payload, expiresIn, purpose) {
        const body = base64UrlEncode(`${payload} ${expiresIn} ${purpose}`)
        return this.computeReturns([body, new Hmac(this.cryptoKey).generate(body)])
      }
      decrypt(token) {
        const [body, tag] = token.split(this.separator)
        return new Hmac(this.cryptoKey).compare(body, tag) ? base64UrlDecode(body, 'utf8') : null
      }
    }
    return (...keys) => new Encryption({ driver: (each) => new Signing({ key: each }), keys })
  })
  const token = mine(key).encrypt('a', { expiresIn: '1h', purpose: 'login' })
  assert.equal(token, theirs(key).encrypt('a', '1h', 'login'))
  assert.equal(mine(oldKey, key).decrypt(token), 'a 1h login')
  assert.equal(mine(oldKey).decrypt(token), null)
  assert.equal(mine(key).blindIndex('a', 'email'), theirs(key).blindIndex('a', 'email'))
})

describe('raw AES-SIV', () => {
  const hex = (digits) => Buffer.from(digits, 'hex')
  const rfc5297 = {
    'A.1': {
      keys: ['fffefdfcfbfaf9f8f7f6f5f4f3f2f1f0', 'f0f1f2f3f4f5f6f7f8f9fafbfcfdfeff'].map(hex),
      headers: ['101112131415161718191a1b1c1d1e1f2021222324252627'].map(hex),
      plainText: hex('112233445566778899aabbccddee'),
      syntheticIv: hex('85632d07c6e8f37f950acd320a2ecc93'),
      cipherText: hex('40c02b9690c4dc04daef7f6afe5c'),
    },
    'A.2': {
      keys: ['7f7e7d7c7b7a79787776757473727170', '404142434445464748494a4b4c4d4e4f'].map(hex),
      headers: [
        '00112233445566778899aabbccddeeffdeaddadadeaddadaffeeddccbbaa99887766554433221100',
        '102030405060708090a0',
        '09f911029d74e35bd84156c5635688c0',
      ].map(hex),
      plainText: Buffer.from('this is some plaintext to encrypt using SIV-AES'),
      syntheticIv: hex('7bdb6e3b432667eb06f4d14bff2fbd0f'),
      cipherText: hex(
        'cb900f2fddbe404326601965c889bf17dba77ceb094fa663b7a3f748ba8af829ea64ad544a272e9c485b62a3fd5c0d',
      ),
    },
  }
  for (const [section, { keys, headers, plainText, syntheticIv, cipherText }] of Object.entries(rfc5297)) {
    test(`RFC 5297 ${section}`, () => {
      assert.deepEqual(ours.AESSIV.encryptRaw(...keys, plainText, headers), { syntheticIv, cipherText })
      assert.deepEqual(ours.AESSIV.decryptRaw(...keys, syntheticIv, cipherText, headers), plainText)
      assert.equal(ours.AESSIV.decryptRaw(...keys, syntheticIv, cipherText, headers.slice(1)), null)
    })
  }

  test("equals the original's at each key size, and leaves the keys as they are", () => {
    const keyPairs = fc.constantFrom(16, 24, 32).chain((size) => fc.tuple(bytesOf(size), bytesOf(size)))
    fc.assert(
      fc.property(
        keyPairs,
        bytes({ maxLength: 50, size: 'max' }),
        fc.array(bytes(), { maxLength: 3 }),
        (keys, plainText, headers) => {
          const [mine, theirs] = both(({ AESSIV }) => AESSIV.encryptRaw(...keys, plainText, headers))
          assert.deepEqual(mine, theirs)
          assert.deepEqual(
            ours.AESSIV.decryptRaw(...keys, theirs.syntheticIv, theirs.cipherText, headers),
            plainText,
          )
        },
      ),
    )
  })

  test('refuses keys of unequal or unknown size', () => {
    const withSizes =
      (...sizes) =>
      () =>
        ours.AESSIV.encryptRaw(...sizes.map((size) => Buffer.alloc(size)), hex('00'))
    assert.throws(withSizes(16, 32), new TypeError('SIV subkeys must have the same length'))
    assert.throws(withSizes(20, 20), new TypeError('Invalid AES key length for SIV'))
  })
})

test("base64url is the original's, canonical spelling included", () => {
  const nearlyEncoded = fc.string({ unit: fc.constantFrom(...'AQgw_-+/= 9'), maxLength: 8 })
  fc.assert(
    fc.property(fc.oneof(text, bytes()), nearlyEncoded, (data, encoded) => {
      assert.equal(...both((library) => library.base64UrlEncode(data)))
      for (const input of [encoded, original.base64UrlEncode(data)]) {
        assert.deepEqual(
          ...both((library) => [library.base64UrlDecode(input), library.base64UrlDecode(input, 'utf8')]),
        )
      }
    }),
  )
})

test("EncryptionFactory has the original's public key, and warns of it once", (t) => {
  t.mock.method(process, 'emitWarning', () => {})
  const [mine, theirs] = both((library) => new library.EncryptionFactory().create())
  assert.equal(theirs.decrypt(mine.encrypt('a')), 'a')
  const withPublicKey = () => {
    const { EncryptionFactory } = require('polycipher/boringnode/factories')
    new EncryptionFactory().create()
    new EncryptionFactory().create()
  }
  const withOwnKey = () => {
    const { EncryptionFactory } = require('polycipher/boringnode/factories')
    const { aes256gcm } = require('polycipher/boringnode/drivers/aes_256_gcm')
    new EncryptionFactory(aes256gcm({ id: 'app', keys: ['sixteen letters.'] })).create()
  }
  assert.deepEqual(warningsOf(withPublicKey), ['POLYCIPHER_PUBLIC_KEY'])
  assert.deepEqual(warningsOf(withOwnKey), [])
})
