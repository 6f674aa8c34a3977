'use strict'
// An Express app that shares a Laravel app's login and cookies. Give it that app's folder:
//
//   node examples/laravel-express.js ../laravel

const path = require('node:path')
const express = require('express')
const { LaravelSessions, laravelCookies, loadEnv } = require('polycipher/laravel')
const { connectToRedis, openDatabase } = require('./laravel-stores.js')

async function main(folder) {
  const env = loadEnv(path.join(folder, '.env'))
  const { query, touch, findUser } = openDatabase(
    env.DB_DATABASE ?? path.join(folder, 'database/database.sqlite'),
  )
  const redis = env.SESSION_DRIVER === 'redis' ? await connectToRedis(env.REDIS_URL) : undefined
  const sessions = LaravelSessions.fromApp(folder, { query, touch, redis })

  const app = express()
  app.use(laravelCookies(sessions.encryptor))
  app.use(sessions.middleware({ findUser, keepAlive: env.SESSION_DRIVER !== 'cookie' }))

  app.get('/me', (req, res) => {
    if (!req.laravelLogin) return res.status(401).json({ message: 'Unauthenticated.' })
    res.json({ userId: req.laravelLogin.userId, theme: req.laravelCookies.theme ?? null })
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

  const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
    if (error) throw error
    console.log(`Listening on http://127.0.0.1:${server.address().port}`)
  })
}

main(process.argv[2] ?? '.')
