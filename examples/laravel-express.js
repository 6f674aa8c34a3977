'use strict'
// An Express app that shares a Laravel app's login and cookies. Give it Laravel's own settings:
//
//   SESSION_FILES=app/storage/framework/sessions node --env-file=app/.env examples/laravel-express.js

const express = require('express')
const { Encryptor } = require('polycipher')
const { LaravelSessions, laravelCookies } = require('polycipher/laravel')
const stores = require('./laravel-stores.js')

const { env } = process

async function main() {
  const encryptor = Encryptor.fromEnv()
  const sessions = new LaravelSessions({
    encryptor,
    cookie: env.SESSION_COOKIE ?? 'laravel-session',
    store: await stores[env.SESSION_DRIVER ?? 'file'](),
    encrypt: env.SESSION_ENCRYPT === 'true',
  })

  const app = express()
  app.use(laravelCookies(encryptor), sessions.middleware())

  app.get('/me', (req, res) => {
    const userId = req.laravelSession?.userId() ?? null
    if (userId === null) return res.status(401).json({ message: 'Unauthenticated.' })
    res.json({ userId, theme: req.laravelCookies.theme ?? null })
  })

  // After a failed validation, Laravel keeps the messages in the session as PHP objects.
  app.get('/errors', (req, res) => {
    const bag = req.laravelSession?.data.errors?.properties?.bags.default
    res.json(bag?.properties.messages ?? {})
  })

  app.post('/theme', express.json(), (req, res) => {
    if (!sessions.verifyCsrf(req.laravelSession, req.headers))
      return res.status(419).json({ message: 'CSRF token mismatch.' })
    res.setLaravelCookie('theme', String(req.body?.theme), { maxAge: 30 * 24 * 3600 })
    res.status(204).end()
  })

  const server = app.listen(Number(env.PORT ?? 3000), '127.0.0.1', (error) => {
    if (error) throw error
    console.log(`Listening on http://127.0.0.1:${server.address().port}`)
  })
}

main()
