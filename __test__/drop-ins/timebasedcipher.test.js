'use strict'
// The drop-in for timebasedcipher.

const assert = require('node:assert/strict')
const { createDecipheriv } = require('node:crypto')
const { describe, test } = require('node:test')
const {
  decrypt,
  decryptUnauthenticated,
  encrypt,
  generateKey,
  generateKeys,
} = require('polycipher/timebasedcipher')
const { timebased, timebasedKey } = require('../support/baselines.js')
const { bytesOf, fc, json, text } = require('../support/properties.js')
const { SECRET, refusal, secretText } = require('../support/refusals.js')
const { stopClock, warningsOf } = require('../support/surroundings.js')

const key = Buffer.from(secretText(32)).toString('hex')
const baseline = timebased(key)
const wrongMac = refusal('AUTH_FAILED', /^Invalid HMAC/)
const undecryptable = refusal('BAD_PAYLOAD', 'Unable to decrypt: invalid key, appName, or corrupted payload')

describe('against node:crypto', () => {
  test('tokens, with the key in either letter case and any appName', () => {
    const anyKey = bytesOf(32).chain((secret) => fc.mixedCase(fc.constant(secret.toString('hex'))))
    fc.assert(
      fc.property(json, anyKey, fc.option(text, { nil: undefined }), (data, keyHex, appName) => {
        const theirs = timebased(keyHex, appName)
        assert.deepEqual(theirs.decrypt(encrypt(data, keyHex, appName)), data)
        assert.deepEqual(decrypt(theirs.encrypt(data), keyHex, appName), data)
        assert.deepEqual(decryptUnauthenticated(theirs.unsigned(JSON.stringify(data)), keyHex), data)
      }),
    )
  })

  test('keys', (t) => {
    const clock = stopClock(t)
    fc.assert(
      fc.property(
        text,
        fc.integer({ min: 1, max: 1e6 }),
        fc.integer({ min: 1e12, max: 3e12 }),
        (secret, seconds, now) => {
          clock.now = now
          const expected = [0, -1, 1].map((slots) =>
            timebasedKey(secret, seconds, now + slots * seconds * 1000),
          )
          assert.equal(generateKey(secret, seconds), expected[0])
          assert.equal(generateKey(secret, String(seconds)), expected[0])
          assert.deepEqual(generateKeys(secret, seconds), expected)
        },
      ),
    )
  })
})

describe('keys', () => {
  test('a list lets a token survive the end of its slot, and no longer', (t) => {
    const clock = stopClock(t, 59_999)
    const token = encrypt(SECRET, generateKey('secret', 60))
    clock.now++
    assert.throws(() => decrypt(token, generateKey('secret', 60)), wrongMac)
    assert.equal(decrypt(token, generateKeys('secret', 60)), SECRET)
    clock.now += 60_000
    assert.throws(() => decrypt(token, generateKeys('secret', 60)), wrongMac)
  })

  test('a JWT is checked only when asked, and is expired from its exp on', (t) => {
    const clock = stopClock(t, 99_999)
    const jwt = (claims) => `e30.${Buffer.from(JSON.stringify(claims)).toString('base64url')}.${SECRET}`
    const secret = jwt({ exp: 100 })
    assert.equal(generateKey(secret, 60, true), timebasedKey(secret, 60, clock.now))
    clock.now++
    assert.equal(generateKey(secret, 60), timebasedKey(secret, 60, clock.now))
    for (const generate of [generateKey, generateKeys]) {
      assert.throws(() => generate(secret, 60, true), refusal('BAD_KEY', 'JWT is expired'))
    }
    for (const bad of [jwt({}), jwt({ exp: '200' }), SECRET]) {
      assert.throws(
        () => generateKey(bad, 60, true),
        refusal('BAD_KEY', "JWT payload does not contain a valid 'exp' claim"),
      )
    }
  })

  test('a missing secret or interval is refused, since its key would be guessable or never change', () => {
    assert.throws(() => generateKey(undefined, 60), refusal('BAD_ARGUMENT', /^The secret/))
    for (const seconds of [undefined, 0, -1, Infinity, 'soon']) {
      assert.throws(() => generateKey(SECRET, seconds), refusal('BAD_ARGUMENT', /^The interval/))
    }
  })

  test('a key of 128 or 192 bits picks that AES', () => {
    for (const bits of [128, 192]) {
      const keyHex = key.slice(0, bits / 4)
      const [ciphertext, iv, tag] = encrypt({ id: 7 }, keyHex).split(':')
      const aes = createDecipheriv(`aes-${bits}-cbc`, Buffer.from(keyHex, 'hex'), Buffer.from(iv, 'hex'))
      assert.equal(aes.update(ciphertext, 'hex', 'utf8') + aes.final('utf8'), '{"id":7}')
      const token = timebased(keyHex).sign(`${ciphertext}:${iv}`)
      assert.equal(token.split(':')[2], tag)
      assert.deepEqual(decrypt(token, keyHex), { id: 7 })
      assert.deepEqual(decryptUnauthenticated(`${ciphertext}:${iv}`, keyHex), { id: 7 })
    }
  })

  test('anything but an AES key in hex is refused', () => {
    for (const bad of [key.slice(2), secretText(64), undefined, []]) {
      assert.throws(() => encrypt(1, bad), refusal('BAD_KEY', /64 hex/))
      assert.throws(() => decrypt(baseline.encrypt(1), bad), refusal('BAD_KEY', /64 hex/))
    }
  })
})

describe('tokens', () => {
  test('each has a new IV', () => assert.notEqual(encrypt(1, key), encrypt(1, key)))

  test('a change to any part is refused', () => {
    const [parts, others] = [baseline.encrypt(SECRET), baseline.encrypt(SECRET)].map((token) =>
      token.split(':'),
    )
    const changed = [
      ...others.map((other, i) => parts.with(i, other)),
      parts.with(2, ''),
      parts.with(2, parts[2].slice(0, 32)),
    ]
    for (const token of changed) assert.throws(() => decrypt(token.join(':'), key), wrongMac)
  })

  test('a good MAC over a bad payload has one message, also under a later key of a list', () => {
    const badPadding = `${'00'.repeat(16)}:${'00'.repeat(16)}`
    for (const token of [baseline.unsigned(SECRET), badPadding].map(baseline.sign)) {
      assert.throws(() => decrypt(token, key), undecryptable)
      assert.throws(() => decrypt(token, ['00'.repeat(32), key]), undecryptable)
    }
  })

  test('neither function takes the tokens of the other', () => {
    assert.throws(
      () => decrypt(baseline.unsigned('1'), [key, key]),
      refusal('BAD_PAYLOAD', /cipherHex:ivHex:hmacHex$/),
    )
    assert.throws(
      () => decryptUnauthenticated(baseline.encrypt(1), key),
      refusal('BAD_PAYLOAD', /cipherHex:ivHex$/),
    )
  })

  test('data without JSON is refused', () => {
    assert.throws(() => encrypt(undefined, key), refusal('BAD_ARGUMENT', /cannot hold undefined/))
  })

  test('a failure is not logged', () => {
    const failing = () => {
      const library = require('polycipher/timebasedcipher')
      require('node:assert').throws(() => library.decrypt('00:00:00', library.generateKey('secret', 60)))
    }
    assert.deepEqual(warningsOf(failing), [])
  })
})
