'use strict'
// Keeping a session alive.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { inspect } = require('node:util')
const { cookieStore, databaseStore, fileStore, readCookies, redisStore } = require('polycipher/laravel')
const { serialize } = require('polycipher/php')
const { refusal } = require('../support/refusals.js')
const { scratchFolder } = require('../support/scratch.js')
const { stopClock } = require('../support/surroundings.js')
const {
  ATTRIBUTES,
  COOKIE,
  ID,
  TOKEN,
  encryptor,
  redisWith,
  rowOf,
  sessionsIn,
  sessionsWith,
} = require('./support/fixtures.js')

const MINUTE = 60_000
const touched = async (sessions) => sessions.touch(await sessions.read(COOKIE))
const withoutValues = (cookies) => cookies.map((cookie) => cookie.replace(/=[^;]*/, ''))

/** Each holds one session with a lifetime of 30 minutes. `beforeWrite` runs between a touch's read and its write. */
const STORES = {
  file(t, beforeWrite) {
    const file = path.join(scratchFolder(t), ID)
    fs.writeFileSync(file, serialize(ATTRIBUTES))
    fs.utimesSync(file, Date.now() / 1000, Date.now() / 1000)
    const { utimes } = fs.promises
    t.mock.method(fs.promises, 'utimes', (...args) => (beforeWrite(), utimes(...args)))
    return { store: fileStore({ path: path.dirname(file), lifetime: 30 }), remove: () => fs.rmSync(file) }
  },
  database(t, beforeWrite) {
    let row = rowOf()
    function touch(id, now) {
      beforeWrite()
      if (row && id === ID) row.last_activity = now
    }
    return { store: databaseStore({ query: () => row, touch, lifetime: 30 }), remove: () => (row = null) }
  },
  redis(t, beforeWrite) {
    let end = Date.now() + 30 * MINUTE
    const has = (key) => key === `app:${ID}` && Date.now() <= end
    const client = {
      getBuffer: async (key) => (has(key) ? serialize(serialize(ATTRIBUTES)) : null),
      async expire(key, seconds) {
        beforeWrite()
        if (!has(key)) return 0
        end = Date.now() + 1000 * seconds
        return 1
      },
    }
    return { store: redisStore({ client, prefix: 'app:', lifetime: 30 }), remove: () => (end = 0) }
  },
}

for (const [driver, make] of Object.entries(STORES)) {
  describe(`the ${driver} store`, () => {
    test('restarts the lifetime, but not once it has passed', async (t) => {
      const clock = stopClock(t)
      const sessions = sessionsIn(make(t, () => {}).store)
      const session = await sessions.read(COOKIE)
      for (const minutes of [29, 29, 30]) {
        clock.now += minutes * MINUTE
        assert.equal((await sessions.touch(session)).length, 2)
      }
      assert.deepEqual((await sessions.read(COOKIE)).data, ATTRIBUTES)
      clock.now += 31 * MINUTE
      assert.deepEqual([await sessions.touch(session), await sessions.read(COOKIE)], [[], null])
    })

    test('loses to a logout that comes between its read and its write', async (t) => {
      const { store, remove } = make(t, () => remove())
      const sessions = sessionsIn(store)
      assert.deepEqual([await touched(sessions), await sessions.read(COOKIE)], [[], null])
    })
  })
}

describe('the cookies', () => {
  test('hold the id and the token that the session has now', async () => {
    const sessions = sessionsWith(ATTRIBUTES)
    const cookies = await sessions.touch({ ...(await sessions.read(COOKIE)), csrfToken: 'stale' })
    const header = cookies.map((cookie) => cookie.split(';')[0]).join('; ')
    assert.deepEqual({ ...readCookies(encryptor, header) }, { session: ID, 'XSRF-TOKEN': TOKEN })
    assert.deepEqual(withoutValues(cookies), [
      'session; Max-Age=7200; Path=/; HttpOnly; SameSite=Lax',
      'XSRF-TOKEN; Max-Age=7200; Path=/; SameSite=Lax',
    ])
  })

  test('follow the options', async () => {
    const cookieAttributes = { domain: '.shop.example', path: '/app', secure: true, sameSite: false }
    assert.deepEqual(
      withoutValues(await touched(sessionsWith(ATTRIBUTES, { cookieAttributes, expireOnClose: true }))),
      [
        'session; Domain=.shop.example; Path=/app; HttpOnly; Secure',
        'XSRF-TOKEN; Max-Age=7200; Domain=.shop.example; Path=/app; Secure',
      ],
    )
    assert.equal((await touched(sessionsWith(ATTRIBUTES, { csrf: 'origin' }))).length, 1)
    for (const bad of [{ domain: 'a; b' }, { maxAge: 60 }])
      assert.throws(
        () => sessionsWith(null, { cookieAttributes: bad }),
        refusal('BAD_ARGUMENT', /domain|maxAge/),
      )
  })
})

test('a store that cannot is refused, by the middleware at once', async () => {
  for (const [store, expected] of [
    [cookieStore(), refusal('UNSUPPORTED', /undo a logout/)],
    [databaseStore({ query() {} }), refusal('BAD_ARGUMENT', /option touch/)],
    [redisStore({ client: { getBuffer() {} }, prefix: '' }), refusal('BAD_ARGUMENT', /expire/)],
  ]) {
    await assert.rejects(sessionsIn(store).touch(null), expected)
    assert.throws(() => sessionsIn(store).middleware({ keepAlive: true }), expected)
  }
})

test('no session gives no cookies, and anything else that is not one is refused', async () => {
  const sessions = sessionsWith(ATTRIBUTES)
  assert.deepEqual(await sessions.touch(null), [])
  for (const other of [ID, { id: '../file' }, { session: { id: ID } }])
    await assert.rejects(sessions.touch(other), refusal('BAD_ARGUMENT', /what read gave/))
})

test('a Redis wrapper whose expire gives no reply still renews a session that is there', async () => {
  for (const [logsOut, cookies] of [
    [false, 2],
    [true, 0],
  ]) {
    let stored = serialize(serialize(ATTRIBUTES))
    const client = { getBuffer: async () => stored, expire: async () => void (logsOut && (stored = null)) }
    assert.equal((await touched(sessionsIn(redisStore({ client, prefix: '' })))).length, cookies)
  }
})

test("a store's failure is named, without the id", async () => {
  const client = { ...redisWith(), expire: (key) => Promise.reject(new Error(`READONLY ${key}`)) }
  await assert.rejects(touched(sessionsIn(redisStore({ client, prefix: '' }))), (error) => {
    assert.match(error.message, /^The redis session store failed: READONLY/)
    return !inspect(error).includes(ID)
  })
})
