'use strict'
// Runs the samples of docs/laravel.md, which need an app and requests, against the real frameworks.

const assert = require('node:assert/strict')
const { once } = require('node:events')
const fs = require('node:fs')
const http = require('node:http')
const path = require('node:path')
const { test } = require('node:test')
const { getRequestListener } = require('@hono/node-server')
const { LaravelSessions } = require('polycipher/laravel')
const { io: connect } = require('socket.io-client')
const { ROOT } = require('../support/node.js')
const {
  ATTRIBUTES,
  COOKIE,
  ID,
  USER,
  appFolder,
  findUser,
  pair,
  redisWith,
  sessionsWith,
} = require('./support/fixtures.js')

const page = fs.readFileSync(path.join(ROOT, 'docs', 'laravel.md'), 'utf8')
const samples = Object.fromEntries(
  Array.from(page.matchAll(/^#+ (.+)\n(?:(?!#).*\n)*?```javascript\n([^]*?)^```$/gm), ([, heading, code]) => [
    heading,
    code,
  ]),
)
const AsyncFunction = (async () => {}).constructor

/** Runs a sample with these variables, and gives the one that it names `result`. */
function run(heading, result, variables) {
  const all = { require, findUser, ...variables }
  return new AsyncFunction(...Object.keys(all), `${samples[heading]}\nreturn { value: ${result} }`)(
    ...Object.values(all),
  )
}

async function listen(t, server) {
  t.after(() => server.close().closeAllConnections())
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return `http://127.0.0.1:${server.address().port}`
}

const LISTENERS = {
  Express: (app) => app,
  Fastify: async (app) => (await app.ready()).routing,
  Hono: (app) => getRequestListener(app.fetch, { overrideGlobalObjects: false }),
}

test('every sample is run here', () => {
  assert.deepEqual(Object.keys(samples), ['Share a Laravel login', ...Object.keys(LISTENERS), 'socket.io'])
  assert.equal(page.match(/^```javascript$/gm).length, Object.keys(samples).length)
})

test('the two lines', async (t) => {
  const folder = appFolder(t, { version: 'v12.0.0', env: { SESSION_DRIVER: 'redis' } })
  const cwd = process.cwd()
  fs.mkdirSync(path.join(folder, '..', 'node'))
  process.chdir(path.join(folder, '..', 'node'))
  const req = { headers: { cookie: pair('laravel_session', ID) } }
  const { value: login } = await run('Share a Laravel login', 'login', {
    LaravelSessions,
    redis: redisWith(),
    req,
  }).finally(() => process.chdir(cwd))
  assert.equal(login.user, USER)
})

for (const [name, toListener] of Object.entries(LISTENERS)) {
  test(name, async (t) => {
    const { value: app } = await run(name, 'app', { sessions: sessionsWith(ATTRIBUTES) })
    const url = await listen(t, http.createServer(await toListener(app)))
    const answerTo = async (cookie) => {
      const response = await fetch(`${url}/me`, { headers: { cookie } })
      return [
        response.status,
        response.headers.getSetCookie().map((each) => each.split('=')[0]),
        await response.text(),
      ]
    }
    assert.deepEqual(await answerTo(COOKIE), [200, ['session', 'XSRF-TOKEN'], '42'])
    assert.deepEqual((await answerTo(`session=${ID}`)).slice(0, 2), [401, []])
  })
}

test('socket.io', async (t) => {
  const server = http.createServer()
  const { value: io } = await run('socket.io', 'io', { sessions: sessionsWith(ATTRIBUTES), server })
  io.on('connection', (socket) => socket.emit('user', socket.data.userId))
  const url = await listen(t, server)
  function answerTo(extraHeaders) {
    const socket = connect(url, {
      extraHeaders,
      transports: ['websocket'],
      forceNew: true,
      reconnection: false,
    })
    return new Promise((resolve) =>
      socket.on('user', resolve).on('connect_error', ({ message }) => resolve(message)),
    ).finally(() => socket.close())
  }
  assert.equal(await answerTo({ cookie: COOKIE, origin: 'https://shop.example' }), 42)
  assert.equal(await answerTo({ cookie: COOKIE, origin: 'https://other.example' }), 'Forbidden')
  assert.equal(await answerTo({ origin: 'https://shop.example' }), 'Unauthenticated')
})
