'use strict'
// Subclasses as ES5 writes them, and overrides that the originals call.

const assert = require('node:assert/strict')
const { pbkdf2 } = require('node:crypto')
const { describe, test } = require('node:test')
const { inherits, promisify } = require('node:util')
const { EncryptoService, Encryptor, LaCrypta } = require('polycipher')
const Kripke = require('polycipher/kripke')
const { QuickCrypticoProtocol } = require('polycipher/qcp')
const { runNode } = require('../support/node.js')
const {
  SECRET,
  assertHidesSecrets,
  assertRefusedUntouched,
  refusal,
  secretText,
} = require('../support/refusals.js')

const key = secretText(32)
const kripkeOptions = { key, hmacKey: key, iterations: 1 }
const call = (kripke, method, input) => promisify(kripke[method]).call(kripke, input)
const firstArguments = (spy) => spy.mock.calls.map((made) => made.arguments[0])

const WAYS_TO_EXTEND = {
  'compiled by TypeScript'(Base) {
    function Derived(...args) {
      return Base.apply(this, args) || this
    }
    Object.setPrototypeOf(Derived, Base)
    Derived.prototype = Object.create(Base.prototype, { constructor: { value: Derived } })
    return Derived
  },
  'by util.inherits'(Base) {
    function Derived(...args) {
      Base.call(this, ...args)
    }
    inherits(Derived, Base)
    return Derived
  },
  'by class': (Base) => class extends Base {},
}

for (const [way, extend] of Object.entries(WAYS_TO_EXTEND)) {
  describe(`a subclass ${way}`, () => {
    test('of qcp overrides the encryptor, or passes on a cipher', () => {
      const Derived = extend(QuickCrypticoProtocol)
      const data = { private: true, pin: SECRET }
      const cipher = new Encryptor({ key })
      assert.match(cipher.decryptString(new Derived({ cipher }).encrypt(data).private), /"pin"/)
      Object.assign(Derived.prototype, { encryptor: btoa, decryptor: atob })
      const packet = new Derived('its own argument').encrypt(data)
      assert.match(atob(packet.private), /"pin"/)
      assert.deepEqual(new Derived().decrypt(packet), data)
    })

    test('of kripke encrypts', async () => {
      const Derived = extend(Kripke)
      const derived = new Derived(kripkeOptions)
      assert.ok(derived instanceof Derived && derived instanceof Kripke)
      assert.equal(await call(new Kripke(kripkeOptions), 'decrypt', await call(derived, 'encrypt', 'a')), 'a')
      assertHidesSecrets(derived)
    })

    test('of LaCrypta has its cipherValue and decipherValue used for arrays and objects', () => {
      const Derived = extend(LaCrypta)
      Derived.prototype.cipherValue = function (text) {
        return `v1:${LaCrypta.prototype.cipherValue.call(this, text)}`
      }
      Derived.prototype.decipherValue = function (text) {
        return LaCrypta.prototype.decipherValue.call(this, text.slice(3))
      }
      const derived = new Derived(key, 'seed')
      const a = `v1:${LaCrypta(key, 'seed').cipherValue('a')}`
      assert.deepEqual(derived.cipherArray(['a', null]), [a, null])
      const paths = ['rows.name', 'tags']
      const stored = derived.cipherObject(paths, { rows: [{ name: 'a' }], tags: ['a'] })
      assert.deepEqual(stored, { rows: [{ name: a }], tags: [a] })
      assert.deepEqual(derived.decipherObject(paths, stored), { rows: [{ name: 'a' }], tags: ['a'] })
      const damaged = { rows: [{ name: a }], tags: ['v1:zz'] }
      assertRefusedUntouched(
        damaged,
        () => derived.decipherObject(paths, damaged),
        refusal('BAD_PAYLOAD', /"tags"/),
      )
    })
  })
}

test('an instance knows its exported constructor', () => {
  assert.equal(new Kripke(kripkeOptions).constructor, Kripke)
  assert.equal(new QuickCrypticoProtocol().constructor, QuickCrypticoProtocol)
  assert.equal(LaCrypta(key, 'seed').constructor, LaCrypta)
  assert.throws(() => Kripke(kripkeOptions), refusal('BAD_ARGUMENT', 'Call Kripke with new'))
})

test('kripke and qcp work as mixins', async () => {
  const [kripke, qcp] = [{ ...Kripke.prototype }, { ...QuickCrypticoProtocol.prototype }]
  Kripke.call(kripke, kripkeOptions)
  assert.equal(await call(kripke, 'decrypt', await call(kripke, 'encrypt', 'a')), 'a')
  assert.deepEqual(qcp.decrypt(qcp.encrypt({ private: true })), { private: true })
})

describe("LaCrypta's cipherArray", () => {
  test('is called for an array in a document, which changes in place and once', (t) => {
    const crypta = LaCrypta(key, 'seed')
    const spy = t.mock.method(crypta, 'cipherArray')
    const tags = ['a']
    const stored = crypta.cipherObject(['tags', 'same', 'name'], { tags, same: tags, name: 'a' })
    assert.deepEqual([tags, stored.name], [[crypta.cipherValue('a')], crypta.cipherValue('a')])
    assert.equal(stored.tags, tags)
    assert.equal(spy.mock.callCount(), 2)
  })

  test('may give the field another shape', () => {
    const crypta = LaCrypta(key, 'seed')
    crypta.cipherArray = (texts) => crypta.cipherValue(texts.join())
    assert.deepEqual(crypta.cipherObject(['tags'], { tags: ['a', 'b'] }), { tags: crypta.cipherValue('a,b') })
  })
})

describe("an override of EncryptoService's methods", () => {
  const keys = ['01'.repeat(32), '02'.repeat(16)]
  class KeepsNumbers extends EncryptoService {
    encryptJsonObject(data) {
      return typeof data === 'number' ? data : super.encryptJsonObject(data)
    }
  }
  const a = new EncryptoService(...keys).encryptJsonObject('a')

  test('sees each value', (t) => {
    const service = new KeepsNumbers(...keys)
    const stored = service.encryptJsonObject({ id: 7, list: ['a', { n: 1 }] })
    assert.deepEqual(stored, { id: 7, list: [a, { n: 1 }] })
    const spy = t.mock.method(service, 'decryptJsonObject')
    assert.deepEqual(service.decryptJsonObject({ list: [a] }), { list: ['a'] })
    assert.deepEqual(firstArguments(spy), [a, [a], { list: [a] }])
  })

  test('keeps the limits, and the place in an error', () => {
    const service = new KeepsNumbers(...keys)
    const circular = []
    circular.push(circular)
    assert.throws(() => service.encryptJsonObject(circular), refusal('BAD_ARGUMENT', /circular/))
    assert.throws(() => service.encryptJsonObject({ a: [new Map()] }), refusal('BAD_ARGUMENT', /"a\[0\]"/))
    assert.deepEqual(service.encryptJsonObject(JSON.parse('{"__proto__":1}')), JSON.parse('{"__proto__":1}'))
  })
})

describe("kripke's own methods", () => {
  test('work detached', async () => {
    const { sign, verify, generateDerivedKey } = new Kripke(kripkeOptions)
    assert.equal(verify(sign('a$b$c')), true)
    assert.equal((await promisify(generateDerivedKey)('AAAA')).length, 32)
  })

  test('are called once replaced, and give the same tokens', async (t) => {
    const [plain, spied] = [new Kripke(kripkeOptions), new Kripke(kripkeOptions)]
    const spies = ['sign', 'verify', 'generateDerivedKey'].map((name) => t.mock.method(spied, name))
    assert.equal(await call(plain, 'decrypt', await call(spied, 'encrypt', 'Zoë')), 'Zoë')
    const token = await call(plain, 'encrypt', 'Zoë')
    assert.equal(await call(spied, 'decrypt', token), 'Zoë')
    assert.deepEqual(
      spies.map((spy) => spy.mock.callCount()),
      [1, 1, 2],
    )
    await assert.rejects(call(spied, 'decrypt', `A${token}`), refusal('AUTH_FAILED', /^HMAC/))
    await assert.rejects(
      call(spied, 'decrypt', SECRET),
      refusal('BAD_PAYLOAD', /invalid/, { name: 'TypeError' }),
    )
  })

  test('decide the key', async () => {
    const kripke = new Kripke({ key: 'unused' })
    const salt = Buffer.alloc(16, 1)
    kripke.generateDerivedKey = (done) =>
      pbkdf2(key, salt, 1, 32, 'sha256', (error, bytes) => done(error, bytes, salt))
    assert.equal(
      await call(new Kripke({ key, iterations: 1 }), 'decrypt', await call(kripke, 'encrypt', 'a')),
      'a',
    )
  })
})

test("what kripke's callback throws is an uncaught exception, not a rejection", () => {
  const script = `
    process.on('unhandledRejection', () => {}).on('uncaughtException', ({ message }) => console.log(message))
    require('polycipher/kripke').encrypt('a', { key: 'k', iterations: 1 }, () => { throw new Error('mine') })`
  assert.equal(runNode(['-e', script]).stdout, 'mine\n')
})

describe("boringnode's built-in drivers agree with the original on", () => {
  const DRIVERS = {
    aes_256_gcm: 'AES256GCM',
    chacha20_poly1305: 'ChaCha20Poly1305',
    aes_256_cbc: 'AES256CBC',
    aes_siv: 'AESSIV',
  }
  const CHANGES = {
    'a changed cryptoKey': (driver) => (driver.cryptoKey = Buffer.alloc(32, 9)),
    'a changed separator': (driver) => (driver.separator = '~'),
    'an override of computeReturns'(driver) {
      const decrypt = driver.decrypt.bind(driver)
      driver.computeReturns = (parts) => JSON.stringify(parts)
      driver.decrypt = (token) => decrypt(JSON.parse(token).join('.'))
    },
  }
  for (const [title, change] of Object.entries(CHANGES)) {
    test(title, async () => {
      for (const [file, name] of Object.entries(DRIVERS)) {
        const [ours, theirs] = await Promise.all(
          ['polycipher/boringnode', '@boringnode/encryption'].map(async (library) => {
            const driver = new (await import(`${library}/drivers/${file}`))[name]({ id: 'app', key })
            change(driver)
            return driver
          }),
        )
        assert.equal(ours.decrypt(ours.encrypt('a')), 'a', name)
        // CBC signs its separator, and ours stays a dot.
        if (name === 'AES256CBC' && ours.separator !== '.') continue
        assert.deepEqual(
          [theirs.decrypt(ours.encrypt('a')), ours.decrypt(theirs.encrypt('a'))],
          ['a', 'a'],
          name,
        )
      }
    })
  }
})
