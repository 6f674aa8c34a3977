'use strict'
// The drop-in for kripke.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const { setImmediate } = require('node:timers/promises')
const { promisify } = require('node:util')
const Kripke = require('polycipher/kripke')
const { CIPHERS, HASHES, kripke } = require('../support/baselines.js')
const { bytes, fc, text } = require('../support/properties.js')
const { SECRET, assertHidesSecrets, refusal } = require('../support/refusals.js')
const { needsEventLoop } = require('../support/surroundings.js')

const unsigned = Object.freeze({ key: SECRET, iterations: 3 })
const signed = Object.freeze({ ...unsigned, hmacKey: `${SECRET} too` })
const encrypt = promisify(Kripke.encrypt)
const decrypt = promisify(Kripke.decrypt)
const never = () => assert.fail('The callback was called')

/** A fixed IV and salt, for tests in which a wrong key must not unpad by chance. */
const fixedToken = (options, data) => kripke(options).encrypt(data, Buffer.alloc(16, 1), Buffer.alloc(16, 2))

/** The arguments of the one call that `start` makes to its callback. */
async function calledBack(start) {
  const calls = []
  await new Promise((resolve) => start((...args) => resolve(calls.push(args))))
  await setImmediate()
  assert.equal(calls.length, 1)
  return calls[0]
}

describe('against node:crypto', () => {
  const secret = fc.oneof(text.filter(Boolean), bytes({ minLength: 1, maxLength: 200, size: 'max' }))
  const secrets = fc.record(
    { key: secret, hmacKey: secret, iterations: fc.integer({ min: 1, max: 5 }) },
    { requiredKeys: ['key', 'iterations'] },
  )
  const choices = [
    ...CIPHERS.map(({ name, keyBytes }) => [name, (algorithm) => ({ algorithm, keyLength: keyBytes * 8 })]),
    ...HASHES.map((name) => [name, (hmacAlgorithm) => ({ hmacAlgorithm })]),
  ]
  for (const [name, choose] of choices) {
    test(name, () =>
      fc.assert(
        fc.asyncProperty(
          secrets,
          fc.constantFrom(name, name.toUpperCase()),
          text.filter(Boolean),
          async (keys, spelled, data) => {
            const options = { ...keys, ...choose(spelled) }
            assert.equal(kripke(options).decrypt(await encrypt(data, options)), data)
            assert.equal(await decrypt(kripke(options).encrypt(data), options), data)
          },
        ),
        { numRuns: 40 },
      ),
    )
  }

  test('the defaults are AES-256-CBC, SHA256 and 131072 rounds', async () => {
    const options = { key: SECRET, hmacKey: SECRET }
    assert.equal(kripke(options).decrypt(await encrypt('a', options)), 'a')
  })
})

describe('an instance', () => {
  const instance = new Kripke(signed)
  const baseline = kripke(signed)

  test('calls back once with null and the result, under a new IV and salt', async () => {
    const [error, token] = await calledBack((done) => instance.encrypt('a', done))
    assert.equal(error, null)
    assert.deepEqual(await calledBack((done) => instance.decrypt(token, done)), [null, 'a'])
    const [, iv, salt] = token.split('$')
    const [, otherIv, otherSalt] = (await encrypt('a', signed)).split('$')
    assert.equal(new Set([iv, salt, otherIv, otherSalt]).size, 4)
    assert.equal(Buffer.from(salt, 'base64').length, 16)
  })

  test('derives keys off the event loop', async () => {
    assert.equal(await needsEventLoop(encrypt('a', signed)), true)
    assert.equal(await needsEventLoop(decrypt(baseline.encrypt('a'), signed)), true)
    assert.equal(await needsEventLoop(promisify(instance.generateDerivedKey).call(instance)), true)
  })

  test('encrypts bytes as they are at the call, and gives back those that are not UTF-8', async () => {
    const data = Buffer.alloc(40, 0xff)
    const pending = encrypt(data, signed)
    data.fill(0)
    assert.deepEqual(await decrypt(await pending, signed), Buffer.alloc(40, 0xff))
  })

  test('generateDerivedKey takes a salt as bytes or base64, or makes one', async () => {
    const [error, key, salt] = await calledBack((done) => instance.generateDerivedKey(done))
    assert.deepEqual([error, key, salt.length], [null, baseline.derive(salt), 16])
    for (const given of [salt, salt.toString('base64')]) {
      assert.deepEqual(await calledBack((done) => instance.generateDerivedKey(given, done)), [
        null,
        key,
        salt,
      ])
    }
  })

  test('sign and verify', () => {
    assert.equal(instance.sign('a$b$c'), baseline.sign('a$b$c'))
    assert.equal(instance.verify(baseline.sign('a$b$c')), true)
    assert.equal(instance.verify(`x${baseline.sign('a$b$c')}`), false)
    assert.equal(instance.verify('a$b$c$'), false)
    assert.throws(
      () => instance.verify('a$b$c'),
      refusal('BAD_PAYLOAD', /does not include/, { name: 'TypeError' }),
    )
  })

  test('without an hmacKey, sign adds nothing', () => {
    assert.equal(new Kripke(unsigned).sign('a$b$c'), 'a$b$c')
    assert.equal(new Kripke(unsigned).verify('a$b$c'), true)
  })

  test('shows no key in a log', () => assertHidesSecrets(instance))
})

describe('keys that were derived with SHA-1', () => {
  const data = `${SECRET} and enough text not to be UTF-8 by chance`
  const badDecrypt = refusal('BAD_PAYLOAD', /^Bad decrypt/)

  test('are tried for a signed token, with or without padding to tell', async () => {
    for (const algorithm of ['aes-256-cbc', 'aes-256-ctr']) {
      const options = { ...signed, algorithm }
      assert.equal(await decrypt(fixedToken({ ...options, kdfAlgorithm: 'sha1' }, data), options), data)
    }
  })

  test('are not tried for an unsigned token, or when kdfAlgorithm pins another hash', async () => {
    await assert.rejects(
      decrypt(fixedToken({ ...unsigned, kdfAlgorithm: 'sha1' }, data), unsigned),
      badDecrypt,
    )
    const token = fixedToken({ ...signed, kdfAlgorithm: 'sha1' }, data)
    await assert.rejects(decrypt(token, { ...signed, kdfAlgorithm: 'sha256' }), badDecrypt)
  })

  test('are written and read when kdfAlgorithm says so', async () => {
    const options = { ...unsigned, kdfAlgorithm: 'SHA1' }
    assert.equal(kripke(options).decrypt(await encrypt(data, options)), data)
    assert.equal(await decrypt(fixedToken(options, data), options), data)
  })
})

describe('thrown at once, as a TypeError', () => {
  const thrown = (code, message) => refusal(code, message, { name: 'TypeError' })
  const instance = new Kripke(signed)

  test('a missing callback, before anything else', () => {
    for (const target of [Kripke, instance]) {
      assert.throws(() => target.encrypt(), thrown('BAD_ARGUMENT', 'No callback provided'))
      assert.throws(() => target.decrypt(), thrown('BAD_ARGUMENT', 'No callback provided'))
    }
    assert.throws(() => instance.generateDerivedKey('c2FsdA=='), thrown('BAD_ARGUMENT', /callback/))
  })

  test('a missing key', () => {
    for (const call of [
      () => new Kripke(),
      () => Kripke.encrypt('a', {}, never),
      () => Kripke.decrypt('a', { key: '' }, never),
    ]) {
      assert.throws(call, thrown('BAD_KEY', 'You must provide a "key"'))
    }
  })

  test('data that is empty or of another type', () => {
    for (const data of ['', Buffer.alloc(0), 5, null, { SECRET }]) {
      assert.throws(() => instance.encrypt(data, never), thrown('BAD_ARGUMENT', 'Invalid plain text data'))
      assert.throws(() => instance.decrypt(data, never), thrown('BAD_ARGUMENT', 'Invalid cipher text'))
    }
  })
})

describe('given to the callback, once', () => {
  const token = fixedToken(signed, SECRET)
  const failures = {
    'too few parts': ['a$b', signed, 'BAD_PAYLOAD', 'Encoded text is invalid'],
    'too many parts': [`${token}$a`, signed, 'BAD_PAYLOAD', 'Encoded text is invalid'],
    'a short IV': ['AAAA$AAAA$AAAA', unsigned, 'BAD_PAYLOAD', 'Encoded text is invalid'],
    'a wrong signature': [
      token,
      { ...signed, hmacKey: 'other' },
      'AUTH_FAILED',
      'HMAC signature verification failed',
    ],
    'a stripped signature': [fixedToken(unsigned, SECRET), signed, 'BAD_PAYLOAD', /does not include an HMAC/],
    'a signature but no hmacKey': [token, unsigned, 'BAD_KEY', /"hmacKey" is required/],
    'a wrong key': [token, { ...signed, key: 'other' }, 'BAD_PAYLOAD', /^Bad decrypt/],
    "a keyLength that is not the cipher's": [
      token,
      { ...signed, keyLength: 128 },
      'BAD_KEY',
      /^Invalid key length/,
    ],
    'an unknown cipher': [token, { ...signed, algorithm: 'des' }, 'UNSUPPORTED', /cfb8/],
    'an unknown hash': [token, { ...signed, hmacAlgorithm: 'md4' }, 'UNSUPPORTED', /sha3/],
    'a bad count of rounds': [token, { ...signed, iterations: -1 }, 'BAD_ARGUMENT', /^iterations/],
  }
  for (const [title, [input, options, code, message]] of Object.entries(failures)) {
    test(title, async () => {
      const [error, ...results] = await calledBack((done) => Kripke.decrypt(input, options, done))
      assert.ok(refusal(code, message)(error))
      assert.deepEqual(results, [])
    })
  }
})

test('one binary byte comes back under a stream cipher, where SHA-1 would give text half of the time', async () => {
  const options = { ...signed, algorithm: 'aes-256-ctr' }
  for (let i = 0; i < 40; i++)
    assert.deepEqual(await decrypt(await encrypt(Buffer.of(255), options), options), Buffer.of(255))
})
