'use strict'
// The drop-in for temporary-stamp.

const assert = require('node:assert/strict')
const { describe, test } = require('node:test')
const Stamp = require('polycipher/temporary-stamp')
const { CIPHERS, HASHES, hmac, temporaryStamp } = require('../support/baselines.js')
const { bytes, bytesOf, fc, json, text } = require('../support/properties.js')
const { SECRET, assertHidesSecrets, refusal, secretText } = require('../support/refusals.js')
const { stopClock } = require('../support/surroundings.js')

const stamp = new Stamp(SECRET)
const baseline = temporaryStamp('aes256', SECRET)
const anyKey = fc.oneof(text.filter(Boolean), bytes({ minLength: 1, maxLength: 200, size: 'max' }))

describe('against node:crypto', () => {
  for (const { name, keyBytes } of CIPHERS) {
    test(`${name}, with a password or with a key and IV`, (t) => {
      const { now } = stopClock(t)
      const secrets = fc.oneof(fc.tuple(anyKey), fc.tuple(bytesOf(keyBytes), bytesOf(16)))
      fc.assert(
        fc.property(
          secrets,
          fc.constantFrom(name, name.toUpperCase()),
          fc.nat(),
          json,
          ([key, iv], cipher, ms, value) => {
            const [ours, theirs] = [new Stamp(key, cipher, undefined, iv), temporaryStamp(name, key, iv)]
            const payload = { maxTimestamp: now + ms, value }
            assert.deepEqual(theirs.decrypt(ours.setupToken(ms, { value })), payload)
            assert.deepEqual(ours.solveToken(theirs.encrypt(payload)), payload)
          },
        ),
      )
    })
  }

  for (const name of HASHES) {
    test(`signatures with ${name}`, () =>
      fc.assert(
        fc.property(fc.constantFrom(name, name.toUpperCase()), text, anyKey, (hash, data, key) => {
          const signer = new Stamp(SECRET, undefined, hash)
          const signed = `${data}.${hmac(name, key, data)}`
          assert.equal(signer.signHMAC(data, key), signed)
          assert.equal(signer.testHMAC(signed, key), true)
        }),
      ))
  }
})

describe('construction', () => {
  test('the defaults are a random key of 32 bytes, aes256, sha512 and no IV', () => {
    const random = new Stamp()
    assert.equal(random.key.length, 32)
    assert.notDeepEqual(random.key, new Stamp().key)
    assert.equal(random.iv, false)
    assert.equal(temporaryStamp('aes-256-cbc', random.key).decrypt(random.setupToken(1, { id: 7 })).id, 7)
    assert.equal(random.signHMAC('a', 'k'), `a.${hmac('sha512', 'k', 'a')}`)
  })

  test('the key and IV show in no log', () =>
    assertHidesSecrets(new Stamp(secretText(32), 'aes256', 'md5', secretText(16))))

  test('an unknown algorithm is refused with the list', () => {
    assert.throws(() => new Stamp(SECRET, 'aes-256-gcm'), refusal('UNSUPPORTED', /cfb8/))
    assert.throws(
      () => new Stamp(SECRET, 'aes256', 'ripemd160').signHMAC('a', SECRET),
      refusal('UNSUPPORTED', /sha3/),
    )
  })

  test('with an IV, both must have the right length', () => {
    assert.throws(
      () => new Stamp(SECRET, 'aes256', 'md5', secretText(16)),
      refusal('BAD_KEY', /^Invalid key length/),
    )
    assert.throws(
      () => new Stamp(secretText(32), 'aes256', 'md5', SECRET),
      refusal('BAD_KEY', /^Invalid initialization/),
    )
  })
})

describe('tokens', () => {
  test('one is valid up to and in its last millisecond', (t) => {
    const clock = stopClock(t)
    const token = stamp.setupToken(1000, { name: SECRET })
    clock.now += 1000
    assert.equal(stamp.verifyToken(token), true)
    clock.now++
    assert.equal(stamp.verifyToken(token), false)
    assert.throws(() => stamp.solveToken(token), { name: 'StampError', code: 'INVALIDDATE' })
  })

  test('data cannot override the expiry, and is left as it is', (t) => {
    stopClock(t, 500)
    const data = Object.freeze({ id: 7, maxTimestamp: 9e12 })
    assert.equal(stamp.generateToken(10, data), '{"maxTimestamp":510,"id":7}')
    assert.equal(stamp.generateToken(10), '{"maxTimestamp":510}')
    assert.throws(() => stamp.setupToken(10, { toJSON: () => data }), refusal('BAD_ARGUMENT', /toJSON/))
  })

  test('max_timestamp is a non-enumerable alias, unless the data has its own', (t) => {
    stopClock(t, 500)
    const payload = stamp.solveToken(stamp.setupToken(10))
    assert.deepEqual([payload.max_timestamp, Object.keys(payload)], [510, ['maxTimestamp']])
    assert.equal(stamp.solveToken(stamp.setupToken(10, { max_timestamp: 'own' })).max_timestamp, 'own')
  })

  test('one without an expiry is not valid', () => {
    assert.equal(stamp.verifyToken(baseline.encrypt({ id: 7 })), false)
  })

  test('a malformed one throws', () => {
    const foreign = temporaryStamp('aes256', 'other').encrypt({ name: SECRET })
    for (const method of ['verifyToken', 'solveToken']) {
      assert.throws(() => stamp[method](SECRET), refusal('BAD_PAYLOAD', /not hex/))
      assert.throws(() => stamp[method](foreign), refusal('BAD_PAYLOAD', /^Bad decrypt/))
      assert.throws(() => stamp[method](baseline.encrypt(SECRET)), refusal('BAD_PAYLOAD', /no payload/))
      assert.throws(() => stamp[method](), refusal('BAD_ARGUMENT', /^The token/))
    }
  })

  test('a duration that is no number, or data that is no object, is refused', () => {
    for (const ms of [undefined, '1000', NaN, Infinity])
      assert.throws(() => stamp.setupToken(ms), refusal('BAD_ARGUMENT', /duration/))
    assert.throws(() => stamp.setupToken(1, SECRET), refusal('BAD_ARGUMENT', /^The data/))
  })
})

test('testHMAC splits at the last dot, and is false for anything that was changed', () => {
  const signed = stamp.signHMAC('a.b.c', SECRET)
  assert.equal(stamp.testHMAC(signed, SECRET), true)
  assert.equal(stamp.testHMAC(signed, 'other'), false)
  for (const changed of [`x${signed}`, signed.slice(0, -2), 'a.b.c.', 'no dot', '']) {
    assert.equal(stamp.testHMAC(changed, SECRET), false)
  }
})

test('a key, cipher, IV or hash that is assigned takes effect, and stays hidden', () => {
  const changed = new Stamp()
  const [key, iv] = [secretText(16), secretText(17).slice(1)]
  Object.assign(new Proxy(changed, {}), { key, cipher: 'aes-128-ctr', iv, hash: 'sha1' })
  const fresh = new Stamp(key, 'aes-128-ctr', 'sha1', iv)
  assert.equal(fresh.solveToken(changed.setupToken(60_000, { id: 7 })).id, 7)
  assert.equal(changed.signHMAC('a', 'key'), fresh.signHMAC('a', 'key'))
  assertHidesSecrets(changed)

  const heir = Object.create(changed)
  heir.key = 'too short'
  assert.throws(() => heir.setupToken(1), refusal('BAD_KEY', /^Invalid key length/))
  assert.equal(changed.verifyToken(fresh.setupToken(60_000)), true)
})

test("a subclass's field is the key", () => {
  class Keyed extends Stamp {
    key = 'a password'
  }
  assert.equal(new Stamp('a password').verifyToken(new Keyed().setupToken(60_000)), true)
})
