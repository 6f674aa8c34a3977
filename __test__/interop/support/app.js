'use strict'
// Sets up the Laravel app of these tests.

const fs = require('node:fs')
const path = require('node:path')
const { scratchFolder } = require('../../support/scratch.js')
const { callEach } = require('./php.js')

/** Makes the files and tables of a new Laravel app, and gives the environment that it and Node share. */
function installApp(t, settings) {
  const folder = scratchFolder(t)
  const env = {
    APP_KEY: `base64:${Buffer.alloc(32, 'interop').toString('base64')}`,
    APP_FOLDER: folder,
    DB_DATABASE: path.join(folder, 'database.sqlite'),
    SESSION_COOKIE: 'laravel_session',
    SESSION_FILES: path.join(folder, 'sessions'),
    SESSION_KEY_PREFIX: 'laravel_database_laravel_cache:',
    SESSION_LIFETIME: '30',
    ...settings,
  }
  fs.mkdirSync(env.SESSION_FILES)
  fs.writeFileSync(env.DB_DATABASE, '')
  callEach('database.php', 'migrate', [[]], env)
  return env
}

module.exports = { installApp }
