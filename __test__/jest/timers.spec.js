'use strict'
// Fake timers stop `process.nextTick` and `setImmediate`, and set the clock.

const { promisify } = require('node:util')
const { afterEach, beforeEach, describe, expect, jest: mocks, test } = require('@jest/globals')
const { Encryptor } = require('polycipher')
const Kripke = require('polycipher/kripke')
const { generateKey } = require('polycipher/timebasedcipher')
const ROUND_TRIPS = require('../drop-ins/round-trips.js')

const key = 'k'.repeat(32)

afterEach(() => mocks.useRealTimers())

describe.each([
  ['modern', {}],
  ['legacy', { legacyFakeTimers: true }],
])('under %s fake timers', (_, options) => {
  beforeEach(() => void mocks.useFakeTimers(options))

  test.each(Object.entries(ROUND_TRIPS))('%s works', async (_name, [instance, roundTrip]) => {
    expect(await roundTrip(instance, 'Zoë')).toBe('Zoë')
  })

  test('kripke calls back with a key or an error', async () => {
    const kripke = new Kripke({ key, iterations: 1 })
    expect(await promisify(kripke.generateDerivedKey)()).toHaveLength(32)
    await expect(promisify(Kripke.decrypt)('a', { key })).rejects.toThrow('Encoded text is invalid')
  })

  test.each([1, 2 ** 16])('static_cipher calls back for %i characters', async (length) => {
    const payload = await promisify(Encryptor.static_cipher)(key, 'a'.repeat(length), null)
    expect(Encryptor.static_decipher(key, payload)).toHaveLength(length)
  })
})

test('tokens and keys expire by the fake clock', () => {
  mocks.useFakeTimers({ now: 0 })
  const [[stamp], [encryption]] = [ROUND_TRIPS.Stamp, ROUND_TRIPS.Encryption]
  const [stamped, token, first] = [stamp.setupToken(1000), encryption.encrypt(1, '1s'), generateKey(key, 1)]
  const state = () => [stamp.verifyToken(stamped), encryption.decrypt(token), generateKey(key, 1) === first]
  mocks.advanceTimersByTime(999)
  expect(state()).toEqual([true, 1, true])
  mocks.advanceTimersByTime(2)
  expect(state()).toEqual([false, null, false])
})
