'use strict'
// A store for each of Laravel's session drivers, set up from the environment. Keep the one that you use.

const { cookieStore, databaseStore, fileStore, redisStore } = require('polycipher/laravel')

const { env } = process
const lifetime = Number(env.SESSION_LIFETIME ?? 120)

async function connectToRedis() {
  if (env.NODE_REDIS_CLIENT === 'ioredis') {
    const Redis = require('ioredis')
    return new Redis(env.REDIS_URL).on('error', console.error)
  }
  const { createClient } = require('redis')
  return createClient({ url: env.REDIS_URL }).on('error', console.error).connect()
}

module.exports = {
  file: () => fileStore({ path: env.SESSION_FILES, lifetime }),

  cookie: () => cookieStore(),

  // The prefix is all of the key before the id. docs/laravel.md has it for each version of Laravel.
  redis: async () => redisStore({ client: await connectToRedis(), prefix: env.SESSION_KEY_PREFIX }),

  // Any database and client will do. This one suits a demo: it does not share PHP's locks on the file.
  database() {
    const { Database } = require('node-sqlite3-wasm')
    const db = new Database(env.DB_DATABASE, { readOnly: true })
    const query = (id) => db.get('select payload, last_activity from sessions where id = ?', [id])
    return databaseStore({ query, lifetime })
  },
}
