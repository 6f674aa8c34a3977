'use strict'
// The Redis store, through each real client.

const assert = require('node:assert/strict')
const { test } = require('node:test')
const { inspect } = require('node:util')
const Redis = require('ioredis')
const { Encryptor } = require('polycipher')
const { LaravelSessions, redisStore } = require('polycipher/laravel')
const { createClient, createClientPool } = require('redis')
const { startApp } = require('./support/app.js')
const { Browser } = require('./support/browser.js')

async function connected(client) {
  await client.connect()
  return client
}

const CLIENTS = {
  ioredis: { open: (url, options) => new Redis(url, options), close: (client) => client.quit() },
  'node-redis': {
    open: (url, options) => connected(createClient({ url, ...options })),
    close: (client) => client.close(),
  },
  'node-redis 4': {
    open: (url, options) => connected(require('redis-4').createClient({ url, ...options })),
    close: (client) => client.quit(),
    ignoresKeyPrefix: true,
  },
  'node-redis 5': {
    open: (url, options) => connected(require('redis-5').createClient({ url, ...options })),
    close: (client) => client.close(),
    ignoresKeyPrefix: true,
  },
  'a node-redis pool': {
    open: (url, options) => connected(createClientPool({ url, ...options })),
    close: (client) => client.close(),
  },
}

test('a Redis session that is not UTF-8, under two guards', async (t) => {
  const { env, laravel, redis, sessionId } = await startApp(t, { SESSION_DRIVER: 'redis' })
  const browser = new Browser()
  await browser.get(`${laravel}/me`)
  await browser.post(`${laravel}/login`, { email: 'ada@example.test', password: 'secret' })
  await browser.post(`${laravel}/login/admin`, { email: 'zoe@example.test', password: 'secret' })
  await browser.post(`${laravel}/bytes`, { hex: 'fffe0080' })

  function read(client, prefix = env.SESSION_KEY_PREFIX) {
    const options = { encryptor: Encryptor.fromEnv(env), cookie: env.SESSION_COOKIE }
    return new LaravelSessions({ ...options, store: redisStore({ client, prefix }) }).read(
      browser.cookieHeader,
    )
  }

  for (const [name, { open, close, ignoresKeyPrefix }] of Object.entries(CLIENTS)) {
    await t.test(`${name} reads it, with or without a keyPrefix`, async (each) => {
      const keyPrefix = 'laravel_database_'
      const short = ignoresKeyPrefix ? [] : [[{ keyPrefix }, 'laravel_cache:']]
      for (const [options, prefix] of [[{}], [{ keyPrefix }], ...short]) {
        const client = await open(env.REDIS_URL, options)
        each.after(() => close(client))
        const session = await read(client, prefix)
        assert.deepEqual([session.userId(), session.userId('admin')], [42, 43])
        assert.deepEqual(session.data.bytes, Buffer.from('fffe0080', 'hex'))
        assert.equal(await read(client, 'wrong:'), null)
      }
    })

    await t.test(
      `${name} keeps it alive from the app's settings, with or without a keyPrefix`,
      async (each) => {
        const key = env.SESSION_KEY_PREFIX + sessionId(browser)
        for (const options of [{}, { keyPrefix: 'laravel_database_' }]) {
          const client = await open(env.REDIS_URL, options)
          each.after(() => close(client))
          const sessions = LaravelSessions.fromApp(env.APP_FOLDER, { redis: client })
          await redis.expire(key, 600)
          assert.equal((await sessions.touch(await sessions.read(browser.cookieHeader))).length, 2)
          const seconds = await redis.ttl(key)
          assert.ok(seconds > 1700 && seconds <= 1800, String(seconds))
        }
      },
    )

    await t.test(`${name} is an error once it is closed`, async () => {
      const client = await open(env.REDIS_URL, {})
      const { id } = await read(client).finally(() => close(client))
      await assert.rejects(read(client), (error) => {
        assert.match(error.message, /^The redis session store failed: .*clos/i)
        return !inspect(error, { depth: 9 }).includes(id)
      })
    })
  }
})
