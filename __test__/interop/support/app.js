'use strict'
// Sets up the Laravel app of these tests.

const fs = require('node:fs')
const path = require('node:path')
const Redis = require('ioredis')
const { Database } = require('node-sqlite3-wasm')
const { Encryptor } = require('polycipher')
const { readCookies } = require('polycipher/laravel')
const { scratchFolder } = require('../../support/scratch.js')
const { callEach, phpFile } = require('./php.js')
const { startLaravel, startRedis } = require('./servers.js')

/** Makes the files and tables of a new Laravel app. Gives its `.env`, and the names that it should come to. */
function installApp(t, settings) {
  const folder = scratchFolder(t)
  const dotenv = {
    APP_NAME: 'Laravel',
    APP_KEY: `base64:${Buffer.alloc(32, 'interop').toString('base64')}`,
    DB_DATABASE: path.join(folder, 'database.sqlite'),
    SESSION_LIFETIME: '30',
    ...settings,
  }
  const write = (name, text) => fs.writeFileSync(path.join(folder, name), text)
  write(
    '.env',
    Object.entries(dotenv)
      .map(([name, value]) => `${name}='${value}'\n`)
      .join(''),
  )
  write('composer.lock', JSON.stringify({ packages: [{ name: 'laravel/framework', version: 'v8.83.26' }] }))
  write('database.sqlite', '')
  fs.cpSync(phpFile('config'), path.join(folder, 'config'), { recursive: true })
  fs.mkdirSync(path.join(folder, 'storage', 'sessions'), { recursive: true })
  callEach('database.php', 'migrate', [[]], { APP_FOLDER: folder })
  return {
    APP_FOLDER: folder,
    SESSION_COOKIE: 'laravel_session',
    SESSION_KEY_PREFIX: 'laravel_database_laravel_cache:',
    ...dotenv,
  }
}

/** Installs and serves an app, with a Redis of its own if its sessions need one. */
async function startApp(t, settings) {
  let redis
  // Hooks run in the order of their adding, and the client must go before its server.
  t.after(() => redis?.disconnect())
  const REDIS_URL = settings.SESSION_DRIVER === 'redis' ? await startRedis(t) : ''
  if (REDIS_URL) redis = new Redis(REDIS_URL)
  const env = installApp(t, { ...settings, REDIS_URL })
  const laravel = await startLaravel(t, env)
  const sessionId = (browser) => readCookies(Encryptor.fromEnv(env), browser.cookieHeader)[env.SESSION_COOKIE]

  const AGE = {
    file(id, seconds) {
      const file = path.join(env.APP_FOLDER, 'storage', 'sessions', id)
      const then = fs.existsSync(file) && fs.statSync(file).mtimeMs / 1000 - seconds
      if (then) fs.utimesSync(file, then, then)
    },
    database(id, seconds) {
      const db = new Database(env.DB_DATABASE)
      db.run('update sessions set last_activity = last_activity - ? where id = ?', [seconds, id])
      db.close()
    },
    async redis(id, seconds) {
      const key = env.SESSION_KEY_PREFIX + id
      await redis.expire(key, (await redis.ttl(key)) - seconds)
    },
    cookie: (id, seconds, browser) => browser.get(`${laravel}/backdate/${seconds / 60}`),
  }

  /** Makes the browser's session `minutes` older, by the clock that its driver reads. */
  const age = (browser, minutes) =>
    AGE[env.SESSION_DRIVER](sessionId(browser) ?? 'none', minutes * 60, browser)

  return { env, laravel, redis, sessionId, age }
}

module.exports = { installApp, startApp }
