'use strict'
// Laravel's sessions, in each store.

const assert = require('node:assert/strict')
const fs = require('node:fs')
const path = require('node:path')
const { describe, test } = require('node:test')
const { inspect } = require('node:util')
const { Encryptor } = require('polycipher')
const laravel = require('polycipher/laravel')
const { serialize } = require('polycipher/php')
const { bytes, fc, json } = require('../support/properties.js')
const { scratchFolder } = require('../support/scratch.js')

const { LaravelSessions, cookieStore, databaseStore, decodeSession, fileStore, redisStore } = laravel

const KEY = 'an-application-key-of-32-letters'
const encryptor = new Encryptor({ key: KEY })
const stranger = new Encryptor({ key: Buffer.alloc(32, 2) })
const ID = 'SessionId0'.repeat(4)
const TOKEN = 'CsrfToken1'.repeat(4)
const NOW = 1_800_000_000
const LIFETIME = 120 * 60
const BAD_ARGUMENT = { name: 'TypeError', code: 'POLYCIPHER_BAD_ARGUMENT' }
const BAD_PAYLOAD = { code: 'POLYCIPHER_BAD_PAYLOAD' }

const login = (guard) => `login_${guard}_59ba36addc2b2f9401580f014c7f58ea4e30989d`
const ATTRIBUTES = { _token: TOKEN, [login('web')]: 42, name: 'Zoë' }

const pair = (name, value, by = encryptor) => `${name}=${encodeURIComponent(by.encryptCookie(name, value))}`
const COOKIE = pair('session', ID)
const encrypted = (session, by = encryptor) => by.encryptString(serialize(session))
const base64 = (session) => Buffer.from(session).toString('base64')
const sessionsIn = (store, options) =>
  new LaravelSessions({ encryptor, cookie: 'session', store, ...options })
const fromQuery = (query, options) => sessionsIn(databaseStore({ query }), options)
const rowOf = (session) => ({ payload: base64(session), last_activity: Math.floor(Date.now() / 1000) })
const sessionWith = (attributes) => fromQuery(() => rowOf(serialize(attributes))).read(COOKIE)
const setClock = (t, seconds) => t.mock.method(Date, 'now', () => seconds * 1000 + 999)

/** For each driver: stores `session` as Laravel would at `NOW`, and gives the store and the Cookie header. */
const drivers = {
  file(t, session, lifetime) {
    const folder = scratchFolder(t)
    fs.writeFileSync(path.join(folder, ID), session)
    fs.utimesSync(path.join(folder, ID), NOW, NOW + 0.5)
    return [fileStore({ path: folder, lifetime }), COOKIE]
  },
  database(t, session, lifetime) {
    const query = async (id) => (id === ID ? { payload: base64(session), last_activity: NOW } : undefined)
    return [databaseStore({ query, lifetime }), COOKIE]
  },
  redis(t, session) {
    const client = { getBuffer: async (key) => (key === `app:${ID}` ? serialize(session) : null) }
    return [redisStore({ client, prefix: 'app:' }), COOKIE]
  },
  cookie(t, session, lifetime = 120) {
    const value = JSON.stringify({ data: String(session), expires: NOW + 60 * lifetime })
    return [cookieStore(), `${COOKIE}; ${pair(ID, value)}`]
  },
}

for (const [driver, save] of Object.entries(drivers)) {
  describe(`the ${driver} store`, () => {
    function readAt(t, seconds, session, { lifetime, encrypt, header } = {}) {
      const [store, cookies] = save(t, session, lifetime)
      setClock(t, seconds)
      return sessionsIn(store, { encrypt }).read(header ?? cookies)
    }

    for (const [serialization, write] of Object.entries({ php: serialize, json: JSON.stringify })) {
      for (const encrypt of [false, true]) {
        test(`reads a ${serialization} session with encrypt ${encrypt}`, async (t) => {
          const stored = encrypt ? encrypted(write(ATTRIBUTES)) : write(ATTRIBUTES)
          const { id, data, csrfToken, userId } = await readAt(t, NOW, stored, { encrypt })
          assert.deepEqual([id, data, csrfToken, userId()], [ID, ATTRIBUTES, TOKEN, 42])
        })
      }
    }

    test('gives null for an id that it does not have', async (t) => {
      const header = pair('session', 'x'.repeat(40))
      assert.equal(await readAt(t, NOW, serialize(ATTRIBUTES), { header }), null)
    })

    test('gives null for a session encrypted under another key', async (t) => {
      assert.equal(await readAt(t, NOW, encrypted(serialize(ATTRIBUTES), stranger), { encrypt: true }), null)
    })

    test('says so when the bytes contradict encrypt', async (t) => {
      const plain = serialize(ATTRIBUTES)
      await assert.rejects(readAt(t, NOW, plain, { encrypt: true }), {
        ...BAD_PAYLOAD,
        message: /is not encrypted/,
      })
      await assert.rejects(readAt(t, NOW, encrypted(plain)), { ...BAD_PAYLOAD, message: /is encrypted/ })
    })

    if (driver === 'redis') return
    for (const [lifetime, seconds] of [
      [undefined, LIFETIME],
      [5, 300],
    ]) {
      test(`keeps a session for exactly ${seconds} seconds with lifetime ${lifetime}`, async (t) => {
        const stored = serialize(ATTRIBUTES)
        assert.equal((await readAt(t, NOW + seconds, stored, { lifetime })).userId(), 42)
        assert.equal(await readAt(t, NOW + seconds + 1, stored, { lifetime }), null)
      })
    }
  })
}

describe('read', () => {
  test('asks the store for nothing unless the cookie verifies and holds an id', async (t) => {
    const query = t.mock.fn(() => rowOf(serialize(ATTRIBUTES)))
    const notIds = [
      '',
      ID.slice(1),
      `${ID}a`,
      `${ID}\n`,
      `../${ID.slice(3)}`,
      `é${ID.slice(1)}`,
      `_${ID.slice(1)}`,
    ]
    const headers = [
      undefined,
      null,
      '',
      `session=${ID}`,
      `session=${encryptor.encryptString(ID)}`,
      `session=${encryptor.encryptCookie('other', ID)}`,
      `session=junk; ${COOKIE}`,
      pair('session', ID, stranger),
      ...notIds.map((id) => pair('session', id)),
    ]
    for (const header of headers) assert.equal(await fromQuery(query).read(header), null)
    const listAsId = `session=${encryptor.encryptSync([ID])}`
    assert.equal(await fromQuery(query, { format: 'serialized' }).read(listAsId), null)
    assert.equal(query.mock.callCount(), 0)
  })

  test('reads the older cookie formats when told to', async () => {
    for (const format of ['plain', 'serialized']) {
      const sessions = fromQuery(() => rowOf(serialize(ATTRIBUTES)), { format })
      const session = await sessions.read(`session=${encryptor.encryptCookie('session', ID, { format })}`)
      const xsrf = encryptor.encryptCookie('XSRF-TOKEN', TOKEN, { format })
      assert.equal(session.userId(), 42)
      assert.equal(sessions.verifyCsrf(session, { 'x-xsrf-token': xsrf }), true)
    }
  })

  test("does not depend on the encryptor's serializer", async () => {
    const options = { encryptor: new Encryptor({ key: KEY, serialize_mode: 'json' }), encrypt: true }
    const session = await fromQuery(() => rowOf(encrypted(serialize(ATTRIBUTES))), options).read(COOKIE)
    assert.deepEqual(session.data, ATTRIBUTES)
  })

  test("names a store's failure, without the id", async () => {
    const refused = Object.assign(new Error('connection refused'), { code: 'ECONNREFUSED' })
    await assert.rejects(fromQuery(() => Promise.reject(refused)).read(COOKIE), (error) => {
      assert.equal(error.message, 'The database session store failed: connection refused')
      return error.cause === refused && error.code === 'ECONNREFUSED' && error.name === 'Error'
    })
    const quoting = [
      new Error(`select '${ID}': no table`),
      Object.assign(new Error('no table'), { args: [ID] }),
      `no table for ${ID}`,
    ]
    for (const thrown of quoting) {
      await assert.rejects(fromQuery(() => Promise.reject(thrown)).read(COOKIE), (error) => {
        assert.match(error.message, /no table/)
        return !inspect(error).includes(ID)
      })
    }
  })
})

describe('userId', () => {
  test('is per guard, and keeps the type of the key', async () => {
    const session = await sessionWith({
      [login('web')]: 0,
      [login('admin')]: 'a-uuid',
      [login('big')]: 2n ** 62n,
    })
    assert.deepEqual(
      [undefined, 'admin', 'big', 'api'].map((guard) => session.userId(guard)),
      [0, 'a-uuid', 2n ** 62n, null],
    )
    assert.throws(() => session.userId(1), BAD_ARGUMENT)
  })

  test('is null for a guest', async () => {
    for (const user of [undefined, null, false, ''])
      assert.equal((await sessionWith({ [login('web')]: user })).userId(), null)
  })

  test('is not rounded in a JSON session', async () => {
    const stored = `{"note":"\\": 9007199254740993","${login('web')}":9007199254740993}`
    const session = await fromQuery(() => rowOf(stored)).read(COOKIE)
    assert.equal(session.userId(), 9007199254740993n)
    assert.equal(session.data.note, '": 9007199254740993')
  })
})

describe('fileStore', () => {
  test('gives null for an empty file or a folder of that name', async (t) => {
    const folder = scratchFolder(t)
    const sessions = sessionsIn(fileStore({ path: folder }))
    fs.writeFileSync(path.join(folder, ID), '')
    assert.equal(await sessions.read(COOKIE), null)
    fs.rmSync(path.join(folder, ID))
    fs.mkdirSync(path.join(folder, ID))
    assert.equal(await sessions.read(COOKIE), null)
  })

  test('reads again when it meets Laravel rewriting the file', async (t) => {
    const stored = serialize(ATTRIBUTES)
    const [store] = drivers.file(t, stored)
    setClock(t, NOW)
    const reads = [Buffer.alloc(0), stored.subarray(0, 20), stored]
    t.mock.method(fs.promises, 'readFile', async () => reads.shift())
    assert.equal((await sessionsIn(store).read(COOKIE)).userId(), 42)
    assert.deepEqual(reads, [])
  })

  test('reports a wrong path, without the id', async (t) => {
    const folder = scratchFolder(t)
    fs.writeFileSync(path.join(folder, 'file'), '')
    for (const [name, code] of [
      ['absent', 'ENOENT'],
      ['file', 'ENOTDIR'],
    ]) {
      await assert.rejects(sessionsIn(fileStore({ path: path.join(folder, name) })).read(COOKIE), (error) => {
        assert.match(error.message, /^The file session store failed: E/)
        assert.equal(error.cause.code, code)
        return !inspect(error).includes(ID)
      })
    }
  })
})

describe('databaseStore', () => {
  const payload = base64(serialize(ATTRIBUTES))

  test('takes the columns as each client gives them', async (t) => {
    setClock(t, NOW + LIFETIME)
    for (const column of [payload, Buffer.from(payload), new TextEncoder().encode(payload)]) {
      for (const as of [Number, String, BigInt]) {
        const readAt = (time) => fromQuery(() => ({ payload: column, last_activity: as(time) })).read(COOKIE)
        assert.equal((await readAt(NOW)).userId(), 42)
        assert.equal(await readAt(NOW - 1), null)
      }
    }
  })

  test('refuses a row whose age it cannot tell, and anything that is not a row', async () => {
    const ages = [undefined, null, NaN, Infinity, '', 'yesterday', new Date()]
    const rows = [
      ...ages.map((last_activity) => ({ payload, last_activity })),
      { last_activity: Date.now() },
      [rowOf('{}')],
      payload,
    ]
    for (const row of rows) await assert.rejects(fromQuery(() => row).read(COOKIE), BAD_ARGUMENT)
  })
})

describe('redisStore', () => {
  const attributes = { ...ATTRIBUTES, binary: Buffer.of(0xff, 0xfe) }
  const stored = serialize(serialize(attributes))
  const reply = async (key, asBytes) => (key !== `app:cache:${ID}` ? null : asBytes ? stored : String(stored))
  const readWith = (client, prefix = 'app:cache:') => sessionsIn(redisStore({ client, prefix })).read(COOKIE)
  const clients = {
    ioredis: { get: (key) => reply(key, false), getBuffer: (key) => reply(key, true) },
    'node-redis 4': {
      commandOptions: (options) => ({ marked: options }),
      get: (options, key) => reply(key, options.marked.returnBuffers),
    },
    'node-redis 5 and later': {
      get: (key) => reply(key, false),
      withTypeMapping: (mapping) => ({ get: (key) => reply(key, mapping[36] === Buffer) }),
    },
  }

  for (const [name, client] of Object.entries(clients))
    test(`asks ${name} for bytes`, async () => assert.deepEqual((await readWith(client)).data, attributes))

  test("adds a client's keyPrefix once", async () => {
    const client = { options: { keyPrefix: 'app:' }, getBuffer: (key) => reply(`app:${key}`, true) }
    for (const prefix of ['app:cache:', 'cache:']) assert.equal((await readWith(client, prefix)).userId(), 42)
  })

  test('refuses a client that gives only text, or that gives no reply', async () => {
    assert.throws(() => readWith({ get: clients.ioredis.get }), BAD_ARGUMENT)
    await assert.rejects(readWith({ getBuffer() {} }), BAD_ARGUMENT)
  })
})

describe('cookieStore', () => {
  test('gives null unless the second cookie verifies and says when it expires', async (t) => {
    setClock(t, NOW)
    const data = String(serialize(ATTRIBUTES))
    const value = JSON.stringify({ data, expires: NOW })
    const seconds = [
      `${ID}=${encodeURIComponent(value)}`,
      `${ID}=${encryptor.encryptCookie('other', value)}`,
      pair(ID, value, stranger),
      ...['', 'null', JSON.stringify({ data }), JSON.stringify({ expires: NOW })].map((bad) => pair(ID, bad)),
    ]
    for (const second of seconds)
      assert.equal(await sessionsIn(cookieStore()).read(`${COOKIE}; ${second}`), null)
  })
})

describe('verifyCsrf', () => {
  const sessions = sessionsIn(cookieStore())
  const xsrf = encryptor.encryptCookie('XSRF-TOKEN', TOKEN)

  for (const [kind, wrap] of Object.entries({
    "Node's": (headers) => headers,
    "Fetch's": (headers) => new Headers(headers),
  })) {
    test(`accepts the token in ${kind} headers`, async () => {
      const session = await sessionWith(ATTRIBUTES)
      for (const headers of [
        { 'x-csrf-token': TOKEN },
        { 'X-CSRF-TOKEN': TOKEN },
        { 'x-csrf-token': [TOKEN] },
        { 'x-xsrf-token': xsrf },
        { 'X-XSRF-TOKEN': encodeURIComponent(xsrf) },
        { 'x-csrf-token': '', 'x-xsrf-token': xsrf, get: 'a header like any other' },
      ])
        assert.equal(sessions.verifyCsrf(session, wrap(headers)), true, inspect(headers))
    })

    test(`refuses anything else in ${kind} headers`, async () => {
      const session = await sessionWith(ATTRIBUTES)
      for (const headers of [
        {},
        { cookie: `XSRF-TOKEN=${xsrf}` },
        ...['', TOKEN.slice(1), `${TOKEN}x`, TOKEN.toLowerCase(), xsrf, [TOKEN, TOKEN]].map((token) => ({
          'x-csrf-token': token,
        })),
        { 'x-csrf-token': 'wrong', 'x-xsrf-token': xsrf },
        { 'x-xsrf-token': TOKEN },
        { 'x-xsrf-token': encryptor.encryptCookie('other', TOKEN) },
        { 'x-xsrf-token': encryptor.encryptCookie('XSRF-TOKEN', 'wrong') },
        { 'x-xsrf-token': stranger.encryptCookie('XSRF-TOKEN', TOKEN) },
      ])
        assert.equal(sessions.verifyCsrf(session, wrap(headers)), false, inspect(headers))
    })
  }

  test('never accepts a missing or empty token', async () => {
    const tokenless = await Promise.all(
      [undefined, null, '', 7].map((token) => sessionWith({ _token: token })),
    )
    assert.deepEqual(
      tokenless.map((session) => session.csrfToken),
      [null, null, null, null],
    )
    const empty = encryptor.encryptCookie('XSRF-TOKEN', '')
    for (const session of [null, undefined, { csrfToken: '' }, ...tokenless]) {
      for (const headers of [
        {},
        { 'x-xsrf-token': empty },
        ...['', 'null', 'undefined', '7'].map((token) => ({ 'x-csrf-token': token })),
      ])
        assert.equal(sessions.verifyCsrf(session, headers), false)
    }
  })
})

describe('middleware', () => {
  const pass = (sessions, req) =>
    new Promise((resolve) => sessions.middleware()(req, {}, (...args) => resolve(args)))

  test('sets req.laravelSession, to null if there is none', async () => {
    const sessions = fromQuery(() => rowOf(serialize(ATTRIBUTES)))
    const [user, guest] = [{ headers: { cookie: COOKIE } }, { headers: {} }]
    assert.deepEqual([await pass(sessions, user), await pass(sessions, guest)], [[], []])
    assert.equal(user.laravelSession.userId(), 42)
    assert.equal(guest.laravelSession, null)
  })

  test('passes an error to next, even if the store rejects with nothing', async () => {
    const req = { headers: { cookie: COOKIE } }
    const [error] = await pass(
      fromQuery(() => Promise.reject()),
      req,
    )
    assert.match(error.message, /store failed/)
    assert.equal(req.laravelSession, undefined)
  })
})

describe('decodeSession', () => {
  const fromFile = (stored) => decodeSession(stored, { driver: 'file' })

  test('gives an object for an empty session', () => {
    for (const stored of ['a:0:{}', '[]', '{}']) assert.deepEqual(fromFile(stored), {})
  })

  test("reads the cookie driver's value whatever its age", () => {
    const stored = JSON.stringify({ data: encrypted(serialize(ATTRIBUTES)), expires: 0 })
    assert.deepEqual(decodeSession(stored, { driver: 'cookie', encryptor }), ATTRIBUTES)
  })

  test('keeps __proto__ as an own key', () => {
    for (const stored of [
      'a:1:{s:9:"__proto__";a:1:{s:1:"a";i:9007199254740993;}}',
      '{"__proto__":{"a":9007199254740993}}',
    ]) {
      assert.deepEqual(Object.entries(fromFile(stored)), [['__proto__', { a: 9007199254740993n }]])
      assert.equal(fromFile(stored).a, undefined)
    }
  })

  test('keeps every 64-bit integer of a JSON session, and changes nothing else', () => {
    const integer = fc.bigInt({ min: -(2n ** 63n), max: 2n ** 63n - 1n })
    const fraction = fc.double({ min: 1e-9, max: 0.9, noNaN: true })
    fc.assert(
      fc.property(
        integer,
        fraction,
        fc.string({ unit: fc.constantFrom('"', '\\', ':', '9'.repeat(17)) }),
        (id, float, note) => {
          const stored = `{"note":${JSON.stringify(note)},"ids":[${id}],"float":${float},"big":9007199254740993}`
          const ids = [Number.isSafeInteger(Number(id)) ? Number(id) : id]
          assert.deepEqual(fromFile(stored), { note, ids, float, big: 9007199254740993n })
        },
      ),
    )
  })

  test('refuses what the driver would not have stored, without quoting it', () => {
    const session = serialize({ secret: 'hunter2' })
    for (const [stored, options] of [
      ['', { driver: 'file' }],
      ['', { driver: 'file', encryptor }],
      ['hunter2', { driver: 'file', encryptor }],
      [session.subarray(0, -1), { driver: 'file' }],
      ['{"secret":"hunter2', { driver: 'file' }],
      [serialize(session), { driver: 'file' }],
      [encryptor.encryptString(session), { driver: 'file', encryptor }],
      [encrypted('hunter2'), { driver: 'file', encryptor }],
      [session, { driver: 'database' }],
      [session, { driver: 'redis' }],
      [session, { driver: 'cookie' }],
    ])
      assert.throws(() => decodeSession(stored, options), { ...BAD_PAYLOAD, message: /^(?!.*hunter2)/s })
  })

  test('refuses a wrong key, an unknown driver and nesting past the limit', () => {
    assert.throws(() => decodeSession(encrypted('{}', stranger), { driver: 'file', encryptor }), {
      code: 'POLYCIPHER_AUTH_FAILED',
    })
    for (const driver of [undefined, 'array', 'constructor'])
      assert.throws(() => decodeSession('{}', { driver }), { code: 'POLYCIPHER_UNSUPPORTED' })
    assert.throws(() => fromFile(`${'['.repeat(600)}${']'.repeat(600)}`), { code: 'POLYCIPHER_LIMIT' })
  })
})

describe('arguments', () => {
  test('bad options are refused at once', () => {
    const wrong = [
      { encryptor: KEY },
      { cookie: undefined },
      { cookie: '' },
      { store: cookieStore },
      { encrypt: 'false' },
    ]
    for (const options of wrong) assert.throws(() => sessionsIn(cookieStore(), options), BAD_ARGUMENT)
    assert.throws(() => sessionsIn(cookieStore(), { encryptor: new Encryptor({ key: 'short' }) }), {
      code: 'POLYCIPHER_BAD_KEY',
    })
    for (const lifetime of ['120', NaN, Infinity, -1, null]) {
      assert.throws(() => fileStore({ path: '.', lifetime }), BAD_ARGUMENT)
      assert.throws(() => databaseStore({ query() {}, lifetime }), BAD_ARGUMENT)
    }
    for (const make of [fileStore, databaseStore, redisStore]) assert.throws(() => make(), BAD_ARGUMENT)
    assert.throws(() => fileStore({ path: '' }), BAD_ARGUMENT)
    assert.throws(() => redisStore({ client: { getBuffer() {} } }), BAD_ARGUMENT)
  })

  test('no key or password shows in a reader or a store', () => {
    const store = redisStore({ client: { getBuffer() {}, options: { password: 'hunter2' } }, prefix: '' })
    const objects = { store, sessions: sessionsIn(store, { encrypt: true }) }
    assert.equal(JSON.stringify(objects), '{"store":{"driver":"redis"},"sessions":{}}')
    assert.doesNotMatch(inspect(objects, { showHidden: true, depth: 9 }), /hunter2|application-key|Encryptor/)
  })

  test("any value in any place returns or throws an error with our code, or a store's failure", async () => {
    const sessions = fromQuery(() => rowOf(serialize(ATTRIBUTES)))
    const calls = [
      (a, b) => laravel.readCookies(a, b),
      (a, b) => laravel.readCookies(encryptor, a, b),
      (a, b) => laravel.laravelCookies(encryptor, { except: a, format: b }),
      (a, b) => laravel.laravelCookies(encryptor)(a, b, () => {}),
      (a, b) => decodeSession(a, b),
      ...Object.keys(drivers).map((driver) => (a) => decodeSession(a, { driver })),
      (a, b) => decodeSession(a, { driver: 'file', encryptor: b }),
      (a, b) => sessionsIn(a, b),
      (a, b) => fileStore({ path: a, lifetime: b }),
      (a, b) => redisStore({ client: a, prefix: b }),
      (a) => sessions.read(a),
      (a, b) => sessions.verifyCsrf(a, b),
      (a, b) => fromQuery(() => ({ payload: a, last_activity: b })).read(COOKIE),
    ]
    const anything = fc.oneof(
      fc.anything({
        withBigInt: true,
        withDate: true,
        withMap: true,
        withNullPrototype: true,
        withTypedArray: true,
        withBoxedValues: true,
      }),
      fc.constantFrom(Symbol('any'), () => {}, encryptor),
      json.map((value) => JSON.stringify(value)),
      bytes(),
    )
    await fc.assert(
      fc.asyncProperty(anything, anything, async (a, b) => {
        for (const call of calls) {
          try {
            await call(a, b)
          } catch (error) {
            assert.ok(error instanceof Error)
            assert.match(String(error.code), /^POLYCIPHER_/, error)
          }
        }
        await assert.rejects(fromQuery(() => Promise.reject(a)).read(COOKIE), {
          name: 'Error',
          message: /^The database session store failed: /,
        })
      }),
    )
  })
})
