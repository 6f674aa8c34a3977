'use strict'
// What `fromApp` and `authenticate` need of a database and of Redis. Any client will do.

const { Database } = require('node-sqlite3-wasm')

/** This client suits a demo: it does not share PHP's locks on the file. */
function openDatabase(file) {
  const db = new Database(file, { fileMustExist: true })
  return {
    query: (id) => db.get('select payload, last_activity from sessions where id = ?', [id]),
    touch: (id, now) => db.run('update sessions set last_activity = ? where id = ?', [now, id]),
    findUser: (id) => db.get('select id, password, remember_token from users where id = ?', [id]),
    close: () => db.close(),
  }
}

async function connectToRedis(url) {
  if (process.env.NODE_REDIS_CLIENT === 'ioredis') {
    const Redis = require('ioredis')
    return new Redis(url).on('error', console.error)
  }
  const { createClient } = require('redis')
  return createClient({ url }).on('error', console.error).connect()
}

module.exports = { connectToRedis, openDatabase }
